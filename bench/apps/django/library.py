"""Shelves, books, reviews and orders in Django REST Framework. Usage: python library.py PORT DATABASE

BUG names one seeded bug. The users are alice and bob, with the passwords alice-secret and bob-secret. Shelves, books
and orders are private. Reviews are for every user to read, and tags for every user to change.
"""
import os
import sys
import threading
import time

import django
from django.conf import settings

BUG = os.getenv("BUG", "")
settings.configure(
    SECRET_KEY="only-for-the-benchmark",
    ALLOWED_HOSTS=["127.0.0.1"],
    ROOT_URLCONF=__name__,
    USE_TZ=True,
    STATIC_URL="/static/",
    DEFAULT_AUTO_FIELD="django.db.models.AutoField",
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": sys.argv[2], "OPTIONS": {"timeout": 20}}},
    INSTALLED_APPS=["django.contrib.auth", "django.contrib.contenttypes", "rest_framework", "rest_framework.authtoken", "drf_spectacular"],
    MIDDLEWARE=[f"{__name__}.one_write_at_a_time"],
    SPECTACULAR_SETTINGS={"TITLE": "Library"},
    REST_FRAMEWORK={
        "DEFAULT_AUTHENTICATION_CLASSES": ["rest_framework.authentication.TokenAuthentication"],
        "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
        "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
        "DEFAULT_PARSER_CLASSES": ["rest_framework.parsers.JSONParser"],
        "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
        "DEFAULT_PAGINATION_CLASS": "rest_framework.pagination.PageNumberPagination",
        "PAGE_SIZE": 10,
    },
)
django.setup()

import django_filters
from django.contrib.auth.models import User
from django.core.management import call_command
from django.core.servers.basehttp import WSGIRequestHandler
from django.db import connection, models
from django.urls import include, path
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.utils import extend_schema
from drf_spectacular.views import SpectacularAPIView
from rest_framework import exceptions, filters, pagination, routers, serializers, viewsets
from rest_framework.authtoken.views import obtain_auth_token
from rest_framework.decorators import action
from rest_framework.response import Response

lock = threading.Lock()


def one_write_at_a_time(respond):
    def handle(request):
        if request.method == "GET" or BUG.startswith("race"):
            return respond(request)
        with lock:
            return respond(request)

    return handle


class Base(models.Model):
    class Meta:
        abstract, app_label, ordering = True, "library", ["id"]


class Shelf(Base):
    name = models.CharField(max_length=80, unique=True)
    note = models.CharField(max_length=200, blank=True)
    owner = models.ForeignKey(User, on_delete=models.CASCADE)


class Book(Base):
    shelf = models.ForeignKey(Shelf, on_delete=models.CASCADE)
    title = models.CharField(max_length=100)
    rating = models.PositiveSmallIntegerField(default=0)
    price = models.DecimalField(max_digits=6, decimal_places=2, default=0)
    is_read = models.BooleanField(default=False)
    bought = models.DateField(null=True, blank=True)


class Review(Base):
    author = models.ForeignKey(User, on_delete=models.CASCADE)
    title = models.CharField(max_length=100)
    text = models.TextField(blank=True)
    likes = models.IntegerField(default=0)
    is_approved = models.BooleanField(default=False)


class Tag(Base):
    name = models.CharField(max_length=40)


class Order(Base):
    owner = models.ForeignKey(User, on_delete=models.CASCADE)
    address = models.CharField(max_length=100)
    status = models.CharField(max_length=9, default="placed", choices=[(name, name) for name in ["placed", "paid", "shipped", "delivered"]])


def serializer_of(kind, read_only=(), **members):
    meta = type("Meta", (), {"model": kind, "fields": "__all__", "read_only_fields": list(read_only)})
    return type(f"{kind.__name__}Serializer", (serializers.ModelSerializer,), {"Meta": meta, **members})


class Shelves(viewsets.ModelViewSet):
    queryset, serializer_class = Shelf.objects.all(), serializer_of(Shelf, ["owner"])

    def get_queryset(self):
        is_open = BUG == "only-the-list-is-scoped" and self.action != "list"
        return Shelf.objects.all() if is_open else Shelf.objects.filter(owner=self.request.user)

    def perform_create(self, serializer):
        serializer.save(owner=self.request.user)

    def update(self, request, *args, **kwargs):
        if BUG == "saves-before-validating" and isinstance(request.data, dict) and isinstance(request.data.get("note"), str):
            Shelf.objects.filter(pk=self.get_object().pk).update(note=request.data["note"][:200].replace("\0", ""))
        return super().update(request, *args, **kwargs)


class OwnShelf(serializers.PrimaryKeyRelatedField):
    queryset = Shelf.objects.all()

    def get_queryset(self):
        return Shelf.objects.all() if BUG == "adds-to-any-shelf" else Shelf.objects.filter(owner=self.context["request"].user)


class BookFilter(django_filters.FilterSet):
    min_rating = django_filters.NumberFilter("rating", "lte" if BUG == "range-reversed" else "gte")
    is_read = django_filters.BooleanFilter(method="by_read")

    def by_read(self, books, name, value):
        return books if BUG == "false-is-no-filter" and not value else books.filter(is_read=value)

    class Meta:
        model, fields = Book, ["shelf", "rating"]


class BookPages(pagination.LimitOffsetPagination):
    def get_paginated_response(self, data):
        if BUG == "count-is-unfiltered":
            self.count = Book.objects.filter(shelf__owner=self.request.user).count()
        return super().get_paginated_response(data)


class Ordering(filters.OrderingFilter):
    def get_ordering(self, request, queryset, view):
        names = super().get_ordering(request, queryset, view)
        return [name.lstrip("-") for name in names] if names and BUG == "descending-ignored" else names


class Books(viewsets.ModelViewSet):
    queryset, serializer_class = Book.objects.all(), serializer_of(Book, shelf=OwnShelf())
    filter_backends, filterset_class = [DjangoFilterBackend, filters.SearchFilter, Ordering], BookFilter
    search_fields = [] if BUG == "search-ignored" else ["title"]
    ordering_fields, pagination_class = ["title", "rating"], BookPages

    def get_queryset(self):
        return Book.objects.filter(shelf__owner=self.request.user)

    def perform_create(self, serializer):
        book = serializer.save()
        if BUG == "far-date-crashes" and book.bought:
            book.delete()
            book.bought.replace(year=book.bought.year + 1, day=1)
            book.save()


class ReviewPages(pagination.PageNumberPagination):
    def paginate_queryset(self, queryset, request, view=None):
        reviews = super().paginate_queryset(queryset, request, view)
        return reviews[1:] if BUG == "later-pages-lose-one" and self.page.number > 1 else reviews


class Reviews(viewsets.ModelViewSet):
    queryset, serializer_class = Review.objects.all(), serializer_of(Review, ["author", "likes", "is_approved"])
    pagination_class = ReviewPages

    def check_object_permissions(self, request, review):
        guarded = ["update", "destroy"] + ([] if BUG == "patch-is-unguarded" else ["partial_update"])
        if self.action in guarded and review.author != request.user:
            raise exceptions.PermissionDenied()

    def perform_create(self, serializer):
        is_approved = BUG == "approves-itself" and self.request.data.get("is_approved") is True
        serializer.save(author=self.request.user, is_approved=is_approved)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def like(self, request, pk):
        review = self.get_object()
        if BUG == "race-loses-a-like":
            time.sleep(0.01)
            review.likes += 1
            review.save()
        else:
            Review.objects.filter(pk=pk).update(likes=models.F("likes") + 1)
        return Response(self.get_serializer(self.get_object()).data)


class Tags(viewsets.ModelViewSet):
    queryset, serializer_class = Tag.objects.all(), serializer_of(Tag)


class Orders(viewsets.ModelViewSet):
    queryset, serializer_class = Order.objects.all(), serializer_of(Order, ["owner", "status"])
    http_method_names = ["get", "post", "delete"]

    def get_queryset(self):
        is_open = BUG == "action-is-unguarded" and self.action == "pay"
        return Order.objects.all() if is_open else Order.objects.filter(owner=self.request.user)

    def perform_create(self, serializer):
        serializer.save(owner=self.request.user)

    def move(self, before, after):
        order = self.get_object()
        if order.status != before:
            raise exceptions.ValidationError(f"The order is {order.status}.")
        if BUG == "race-pays-twice" and after == "paid":
            time.sleep(0.01)
        order.status = after
        if not (BUG == "delivery-is-not-saved" and after == "delivered"):
            order.save()
        return Response(self.get_serializer(order).data)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def deliver(self, request, pk):
        return self.move("shipped", "delivered")

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def pay(self, request, pk):
        return self.move("placed", "paid")

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def ship(self, request, pk):
        return self.move("paid", "shipped")

    def perform_destroy(self, order):
        is_shipped, _ = order.status == "shipped", order.delete()
        if BUG == "shipped-order-crashes" and is_shipped:
            raise RuntimeError("no parcel")


router = routers.SimpleRouter()
for prefix, views in {"shelves": Shelves, "books": Books, "reviews": Reviews, "tags": Tags, "orders": Orders}.items():
    router.register(prefix, views)
urlpatterns = [path("api/", include(router.urls)), path("api/schema/", SpectacularAPIView.as_view()), path("api-token-auth/", obtain_auth_token)]

call_command("migrate", verbosity=0)
with connection.cursor() as cursor:
    cursor.execute("PRAGMA journal_mode=WAL")
with connection.schema_editor() as editor:
    for model in [Shelf, Book, Review, Tag, Order]:
        editor.create_model(model)
for name in ["alice", "bob"]:
    Shelf.objects.create(name=f"{name} was here", owner=User.objects.create_user(name, password=f"{name}-secret"))
WSGIRequestHandler.disable_nagle_algorithm = True
call_command("runserver", f"127.0.0.1:{sys.argv[1]}", use_reloader=False)
