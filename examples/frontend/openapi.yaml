openapi: 3.1.0
info: { title: Blog, version: "1" }
servers: [{ url: /api }]
paths:
  /articles:
    get:
      operationId: listArticles
      summary: List the articles
      parameters:
        - { name: limit, in: query, schema: { type: integer, minimum: 1, maximum: 100 } }
        - { name: q, in: query, schema: { type: string } }
      responses:
        "200":
          description: A page of articles
          content:
            application/json:
              schema:
                type: object
                required: [articles, total]
                properties:
                  articles: { type: array, items: { $ref: "#/components/schemas/Article" } }
                  total: { type: integer }
        "401": { description: Not logged in }
        "429": { description: Too many requests }
    post:
      operationId: createArticle
      summary: Publish an article
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [title]
              properties:
                title: { type: string, minLength: 1, maxLength: 80 }
      responses:
        "201":
          description: The new article
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Article" }
        "422":
          description: The title is missing or too long
          content:
            application/json:
              schema:
                type: object
                required: [message]
                properties:
                  message: { type: string }
  /articles/{id}:
    parameters:
      - { name: id, in: path, required: true, schema: { type: integer } }
    get:
      operationId: getArticle
      summary: Show one article
      responses:
        "200":
          description: The article
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Article" }
        "404": { description: There is no such article }
    delete:
      operationId: deleteArticle
      summary: Delete an article
      responses:
        "204": { description: It is gone }
        "404": { description: There is no such article }
  /authors/{id}:
    parameters:
      - { name: id, in: path, required: true, schema: { type: integer } }
    get:
      operationId: getAuthor
      summary: Show an author
      responses:
        "200":
          description: The author
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Author" }
components:
  schemas:
    Author:
      type: object
      required: [id, name, avatarUrl]
      properties:
        id: { type: integer }
        name: { type: string }
        avatarUrl: { type: string, format: uri }
    Article:
      type: object
      required: [id, title, summary, author]
      properties:
        id: { type: integer }
        title: { type: string }
        summary: { type: string }
        author: { $ref: "#/components/schemas/Author" }
