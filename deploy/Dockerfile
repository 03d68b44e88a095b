# An image of one site. Put this file beside basil.yaml, and run `basil build` before `docker build`.
# It has not been built by a container engine. The manual's guide to containers says what has been checked.
FROM eclipse-temurin:25-jdk-noble

# The health check needs curl, and a backup of PostgreSQL 16 or earlier needs its client programs.
RUN apt-get update \
  && apt-get install --yes --no-install-recommends curl postgresql-client \
  && rm -rf /var/lib/apt/lists/* \
  && useradd --uid 10001 --user-group --home-dir /tmp basil
COPY dist /app
RUN /app/bin/basil warm-up && install -d -o basil -g basil /app/data

USER 10001:10001
WORKDIR /app
EXPOSE 8080
ENTRYPOINT ["/app/bin/basil"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8080"]
