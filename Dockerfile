# An image of Basil alone, built from this repository. Mount a site at /site. deploy/Dockerfile makes an image of one site.
FROM maven:3-eclipse-temurin-17 AS build
WORKDIR /source
COPY . .
RUN mvn --batch-mode --quiet -Dquick -Dmaven.test.skip package && rm -rf host/target/basil/cache

FROM eclipse-temurin:25-jdk
COPY --from=build /source/host/target/basil /opt/basil
RUN useradd --system basil && mkdir /site && chown basil /site && chmod +x /opt/basil/bin/basil && /opt/basil/bin/basil warm-up
USER basil
WORKDIR /site
EXPOSE 8080
ENTRYPOINT ["/opt/basil/bin/basil"]
CMD ["serve", "--host", "0.0.0.0"]
