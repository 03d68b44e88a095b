package dev.basil.testing;

import dev.basil.db.postgres.PostgresUrl;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Properties;
import java.util.concurrent.atomic.AtomicInteger;
import org.testcontainers.DockerClientFactory;
import org.testcontainers.postgresql.PostgreSQLContainer;

/** The one PostgreSQL server of a test run: the configured one, else one in Docker, else an embedded one. */
public final class PostgresServer {
    private static final AtomicInteger DATABASES = new AtomicInteger();
    private static final String RUN = Long.toString(System.currentTimeMillis(), 36) + "_"
            + ProcessHandle.current().pid();
    private static final String ADMIN_URL = start();

    private PostgresServer() {}

    /** The URL of a new, empty database. It sorts text by code point, as SQLite does. */
    public static String createDatabase() {
        String name = "basil_test_" + RUN + "_" + DATABASES.incrementAndGet();
        execute(
                ADMIN_URL,
                "CREATE DATABASE " + name + " TEMPLATE template0 ENCODING 'UTF8' LC_COLLATE 'C' LC_CTYPE 'C.UTF-8'");
        return ADMIN_URL.replaceFirst("(//[^/]*/)[^?]*", "$1" + name);
    }

    public static void dropDatabase(String url) {
        execute(
                ADMIN_URL,
                "DROP DATABASE IF EXISTS " + url.replaceFirst(".*//[^/]*/([^?]*).*", "$1") + " WITH (FORCE)");
    }

    public static Connection connect(String url) throws SQLException {
        PostgresUrl parsed = PostgresUrl.parse(url).orElseThrow();
        Properties credentials = new Properties();
        credentials.putAll(parsed.credentials());
        return DriverManager.getConnection(parsed.jdbc(), credentials);
    }

    private static void execute(String url, String sql) {
        try (Connection connection = connect(url);
                var statement = connection.createStatement()) {
            statement.execute(sql);
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
    }

    private static String start() {
        String configured = System.getenv("BASIL_TEST_POSTGRES_URL");
        if (configured != null && !configured.isBlank()) {
            return configured;
        }
        return DockerClientFactory.instance().isDockerAvailable() ? inDocker() : embedded();
    }

    private static String inDocker() {
        // The embedded server's version, since pg_dump refuses a server that is newer than itself.
        PostgreSQLContainer container = new PostgreSQLContainer("postgres:14");
        container.start();
        return "postgres://%s:%s@%s:%d/%s"
                .formatted(
                        container.getUsername(),
                        container.getPassword(),
                        container.getHost(),
                        container.getFirstMappedPort(),
                        container.getDatabaseName());
    }

    private static String embedded() {
        try {
            return "postgres://postgres@127.0.0.1:" + EmbeddedPostgres.start().getPort() + "/postgres";
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
