package dev.basil.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.io.IOException;
import java.net.ServerSocket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * An empty database on a server that has PostGIS: the test run's if it does, else the system's PostgreSQL, started in a
 * temporary folder. Without either a test fails in CI, and is skipped elsewhere.
 */
public final class PostgisServer implements AutoCloseable {
    private static final boolean ROOT = System.getProperty("user.name").equals("root");

    private final String url;
    private Path programs;
    private Path home;

    public PostgisServer() throws IOException, InterruptedException, SQLException {
        String shared = PostgresServer.createDatabase();
        if (hasPostgis(shared)) {
            url = shared;
            return;
        }
        PostgresServer.dropDatabase(shared);
        programs = installed();
        home = Files.createTempDirectory("basil-postgis");
        if (ROOT) {
            // PostgreSQL refuses to run as root.
            Files.setOwner(
                    home, home.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName("nobody"));
        }
        int port;
        try (ServerSocket free = new ServerSocket(0)) {
            port = free.getLocalPort();
        }
        run("initdb", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--locale=C.UTF-8", "--no-sync");
        run("pg_ctl", "-w", "-l", "log", "-o", "-F -h 127.0.0.1 -p " + port + " -k " + home, "start");
        url = "postgres://postgres@127.0.0.1:" + port + "/postgres";
    }

    public String url() {
        return url;
    }

    @Override
    public void close() throws IOException, InterruptedException {
        if (home == null) {
            PostgresServer.dropDatabase(url);
            return;
        }
        run("pg_ctl", "-w", "-m", "immediate", "stop");
        try (Stream<Path> files = Files.walk(home)) {
            files.sorted(Comparator.reverseOrder())
                    .forEach(file -> file.toFile().delete());
        }
    }

    private static boolean hasPostgis(String url) throws SQLException {
        try (Connection connection = PostgresServer.connect(url);
                ResultSet rows = connection
                        .createStatement()
                        .executeQuery("SELECT FROM pg_available_extensions WHERE name = 'postgis'")) {
            return rows.next();
        }
    }

    /** The programs of a version that has PostGIS, where Debian puts them. */
    private static Path installed() {
        Optional<Path> found = Stream.ofNullable(new File("/usr/share/postgresql").list())
                .flatMap(Stream::of)
                .filter(version -> Files.exists(Path.of("/usr/share/postgresql", version, "extension/postgis.control")))
                .map(version -> Path.of("/usr/lib/postgresql", version, "bin"))
                .filter(folder -> Files.exists(folder.resolve("initdb")))
                .findFirst();
        String complaint = "PostGIS is not installed; install postgresql and postgresql-postgis";
        if (!System.getenv().getOrDefault("CI", "").isEmpty()) {
            assertThat(found).withFailMessage(complaint).isPresent();
        }
        if (found.isEmpty()) {
            System.err.println("[WARNING] A test was skipped: " + complaint);
        }
        assumeTrue(found.isPresent(), complaint);
        return found.orElseThrow();
    }

    private void run(String program, String... arguments) throws IOException, InterruptedException {
        List<String> command = new ArrayList<>(
                ROOT ? List.of("setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups") : List.of());
        command.addAll(List.of(programs.resolve(program).toString(), "-D", "db"));
        command.addAll(List.of(arguments));
        Process process = new ProcessBuilder(command)
                .directory(home.toFile())
                .redirectErrorStream(true)
                .start();
        String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        assertThat(process.waitFor()).as("%s", output).isZero();
    }
}
