// Books behind a JWT, in NestJS. Usage: node dist/main.js PORT
// TTL is a token's life in seconds. The user is alice, with the password alice-secret.
import * as Nest from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { JwtModule, type JwtService } from '@nestjs/jwt';
import * as Api from '@nestjs/swagger';
import { IsInt, IsString, Min, MinLength } from 'class-validator';

class SignInDto {
  @Api.ApiProperty() @IsString() username: string;
  @Api.ApiProperty() @IsString() password: string;
}

class CreateBookDto {
  @Api.ApiProperty({ minLength: 1 }) @IsString() @MinLength(1) title: string;
  @Api.ApiProperty({ type: 'integer', minimum: 1 }) @IsInt() @Min(1) pages: number;
}

class UpdateBookDto extends Api.PartialType(CreateBookDto) {}

class Book extends CreateBookDto {
  @Api.ApiProperty() id: number;
}

@Nest.Injectable()
class AuthGuard implements Nest.CanActivate {
  constructor(private readonly jwt: JwtService) {}

  async canActivate(context: Nest.ExecutionContext): Promise<boolean> {
    const request = context.switchToHttp().getRequest();
    const [word, token] = request.headers.authorization?.split(' ') ?? [];
    request.user = word === 'Bearer' && (await this.jwt.verifyAsync(token).catch(() => undefined));
    if (!request.user) throw new Nest.UnauthorizedException();
    return true;
  }
}

// As is usual in NestJS, nothing documents what the login answers.
@Nest.Controller('auth')
class AuthController {
  constructor(private readonly jwt: JwtService) {}

  @Nest.HttpCode(200)
  @Nest.Post('login')
  async signIn(@Nest.Body() { username, password }: SignInDto): Promise<{ access_token: string }> {
    if (username !== 'alice' || password !== 'alice-secret') throw new Nest.UnauthorizedException();
    return { access_token: await this.jwt.signAsync({ sub: 1, username }) };
  }

  @Api.ApiBearerAuth()
  @Nest.UseGuards(AuthGuard)
  @Nest.Get('profile')
  getProfile(@Nest.Request() request: { user: object }): object {
    return request.user;
  }
}

// The guard is on, and the spec does not say so: `ApiBearerAuth` is easily forgotten.
@Nest.UseGuards(AuthGuard)
@Nest.Controller('books')
class BooksController {
  private readonly books = new Map<number, Book>([[1, { id: 1, title: 'was here', pages: 7 }]]);
  private nextId = 2;

  @Nest.Post()
  @Api.ApiCreatedResponse({ type: Book })
  create(@Nest.Body() given: CreateBookDto): Book {
    const book = { ...given, id: this.nextId++ };
    this.books.set(book.id, book);
    return book;
  }

  @Nest.Get()
  @Api.ApiOkResponse({ type: [Book] })
  findAll(): Book[] {
    return [...this.books.values()];
  }

  @Nest.Get(':id')
  @Api.ApiOkResponse({ type: Book })
  findOne(@Nest.Param('id', Nest.ParseIntPipe) id: number): Book {
    if (!this.books.has(id)) throw new Nest.NotFoundException();
    return this.books.get(id);
  }

  @Nest.Patch(':id')
  @Api.ApiOkResponse({ type: Book })
  update(@Nest.Param('id', Nest.ParseIntPipe) id: number, @Nest.Body() changes: UpdateBookDto): Book {
    return Object.assign(this.findOne(id), changes);
  }

  @Nest.Delete(':id')
  remove(@Nest.Param('id', Nest.ParseIntPipe) id: number): void {
    this.books.delete(this.findOne(id).id);
  }
}

@Nest.Module({
  imports: [JwtModule.register({ secret: 'bench', signOptions: { expiresIn: Number(process.env.TTL ?? 900) } })],
  controllers: [AuthController, BooksController],
})
class AppModule {}

async function bootstrap(): Promise<void> {
  const app = await NestFactory.create(AppModule, { logger: ['error'] });
  app.useGlobalPipes(new Nest.ValidationPipe({ whitelist: true }));
  const config = new Api.DocumentBuilder().setTitle('Books').addBearerAuth().build();
  Api.SwaggerModule.setup('api', app, Api.SwaggerModule.createDocument(app, config));
  await app.listen(Number(process.argv[2]), '127.0.0.1');
}

void bootstrap();
