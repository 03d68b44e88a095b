FROM maven:3-eclipse-temurin-17 AS build
WORKDIR /source
COPY . .
RUN mvn --batch-mode --quiet -Dquick -Dmaven.test.skip package && rm -rf host/target/basil/cache

# Mount or copy a site to /site. Its basil.yaml must set server.host to 0.0.0.0.
FROM eclipse-temurin:25-jdk
COPY --from=build /source/host/target/basil /opt/basil
RUN useradd --system basil && mkdir /site && chown basil /site && chmod +x /opt/basil/bin/basil
USER basil
WORKDIR /site
EXPOSE 8080
ENTRYPOINT ["/opt/basil/bin/basil"]
CMD ["serve"]
