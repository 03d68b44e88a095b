# A site on PostgreSQL. Put this file beside the Dockerfile, and set JWT_SECRET and POSTGRES_PASSWORD in .env.
# `docker compose config` accepts it, but it has not been run by a container engine.
services:
  app:
    build: .
    ports: ["127.0.0.1:8080:8080"]
    env_file: .env
    environment:
      JWT_SECRET: ${JWT_SECRET:?set it to the output of openssl rand -hex 32}
      DATABASE_URL: postgres://app:${POSTGRES_PASSWORD}@db:5432/app
      BASIL_JAVA_OPTS: -Xmx512m
    volumes: [data:/app/data]
    read_only: true
    # The SQLite driver and the script engine each load a native library from here.
    tmpfs: ["/tmp:exec"]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    healthcheck:
      test: [CMD, curl, --fail, --silent, "http://127.0.0.1:8080/health/ready"]
      interval: 10s
      start_period: 60s
    stop_grace_period: 75s
    restart: unless-stopped
    depends_on:
      db: { condition: service_healthy }

  db:
    image: postgres:16
    environment:
      POSTGRES_USER: app
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it to the output of openssl rand -hex 16}
    volumes: [database:/var/lib/postgresql/data]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, app]
      interval: 5s
    restart: unless-stopped

volumes:
  data:
  database:
