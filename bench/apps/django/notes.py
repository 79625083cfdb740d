"""Notebooks and notes in Django REST Framework. Usage: python notes.py PORT DATABASE

AUTH picks the login: token (authtoken), jwt (Simple JWT), session (a JSON view), or form (Django's own page).
TTL is the life of a JWT or a session, in seconds. The user is alice, with the password alice-secret.
"""
import os
import sys
from datetime import timedelta

import django
from django.conf import settings

AUTH, TTL = os.getenv("AUTH", "token"), int(os.getenv("TTL", 900))
CLASSES = {
    "token": "rest_framework.authentication.TokenAuthentication",
    "jwt": "rest_framework_simplejwt.authentication.JWTAuthentication",
}
settings.configure(
    SECRET_KEY="only-for-the-benchmark-and-long-enough-to-sign-with",
    ALLOWED_HOSTS=["127.0.0.1"],
    ROOT_URLCONF=__name__,
    USE_TZ=True,
    STATIC_URL="/static/",
    DEFAULT_AUTO_FIELD="django.db.models.AutoField",
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": sys.argv[2]}},
    INSTALLED_APPS=[
        "django.contrib.auth",
        "django.contrib.contenttypes",
        "django.contrib.sessions",
        "rest_framework",
        "rest_framework.authtoken",
        "drf_spectacular",
    ],
    MIDDLEWARE=[
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.middleware.csrf.CsrfViewMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
    ],
    TEMPLATES=[{"BACKEND": "django.template.backends.django.DjangoTemplates", "APP_DIRS": True}],
    SESSION_COOKIE_AGE=TTL,
    SIMPLE_JWT={"ACCESS_TOKEN_LIFETIME": timedelta(seconds=TTL)},
    SPECTACULAR_SETTINGS={"TITLE": "Notes"},
    REST_FRAMEWORK={
        "DEFAULT_AUTHENTICATION_CLASSES": [CLASSES.get(AUTH, "rest_framework.authentication.SessionAuthentication")],
        "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
        "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
        "DEFAULT_PAGINATION_CLASS": "rest_framework.pagination.PageNumberPagination",
        "PAGE_SIZE": 10,
    },
)
django.setup()

from django.contrib.auth import authenticate, login, logout
from django.contrib.auth.models import User
from django.core.management import call_command
from django.db import connection, models
from django.urls import include, path
from drf_spectacular.utils import extend_schema
from drf_spectacular.views import SpectacularAPIView
from rest_framework import exceptions, permissions, routers, serializers, views, viewsets
from rest_framework.response import Response
from rest_framework.authtoken.views import obtain_auth_token
from rest_framework_simplejwt.views import TokenObtainPairView, TokenRefreshView


class Notebook(models.Model):
    name = models.CharField(max_length=80, unique=True)
    owner = models.ForeignKey(User, on_delete=models.CASCADE)

    class Meta:
        app_label, ordering = "notes", ["id"]


class Note(models.Model):
    notebook = models.ForeignKey(Notebook, on_delete=models.CASCADE)
    title = models.CharField(max_length=100)
    text = models.TextField(blank=True)
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        app_label, ordering = "notes", ["id"]


class NotebookSerializer(serializers.ModelSerializer):
    owner = serializers.ReadOnlyField(source="owner.username")

    class Meta:
        model, fields = Notebook, ["id", "name", "owner"]


class NoteSerializer(serializers.ModelSerializer):
    class Meta:
        model, fields = Note, "__all__"


class Notebooks(viewsets.ModelViewSet):
    queryset, serializer_class = Notebook.objects.all(), NotebookSerializer

    def perform_create(self, serializer):
        serializer.save(owner=self.request.user)


class Notes(viewsets.ModelViewSet):
    queryset, serializer_class = Note.objects.all(), NoteSerializer


class LoginSerializer(serializers.Serializer):
    username = serializers.CharField()
    password = serializers.CharField(write_only=True)


class LoginView(views.APIView):
    permission_classes = [permissions.AllowAny]

    @extend_schema(request=LoginSerializer, responses={204: None})
    def post(self, request):
        given = LoginSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        user = authenticate(request, **given.validated_data)
        if user is None:
            raise exceptions.ValidationError("Wrong username or password.")
        login(request, user)
        return Response(status=204)


class LogoutView(views.APIView):
    @extend_schema(request=None, responses={204: None})
    def post(self, request):
        logout(request)
        return Response(status=204)


router = routers.SimpleRouter()
router.register("notebooks", Notebooks)
router.register("notes", Notes)
LOGINS = {
    "token": [path("api-token-auth/", obtain_auth_token)],
    "jwt": [path("api/token/", TokenObtainPairView.as_view()), path("api/token/refresh/", TokenRefreshView.as_view())],
    "session": [path("api/auth/login/", LoginView.as_view()), path("api/auth/logout/", LogoutView.as_view())],
    "form": [path("api-auth/", include("rest_framework.urls"))],
}
urlpatterns = [path("api/", include(router.urls)), path("api/schema/", SpectacularAPIView.as_view()), *LOGINS[AUTH]]

call_command("migrate", verbosity=0)
with connection.schema_editor() as editor:
    editor.create_model(Notebook)
    editor.create_model(Note)
Notebook.objects.create(name="was here", owner=User.objects.create_user("alice", password="alice-secret"))
call_command("runserver", f"127.0.0.1:{sys.argv[1]}", use_reloader=False)
