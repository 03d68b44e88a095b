package dev.basil.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.util.text.Folders;
import java.io.BufferedReader;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;

/** A shell in which a test types commands as a reader of the manual would, with {@code basil} on its PATH. */
public final class Terminal implements AutoCloseable {
    private static final String END = "(end of output)";

    private final Path programs = Folders.temporary();
    private final Process shell;
    private final BufferedReader output;

    public Terminal(Path folder) throws IOException {
        Files.createSymbolicLink(programs.resolve("basil"), Path.of(Processes.LAUNCHER));
        ProcessBuilder builder =
                new ProcessBuilder("bash").directory(folder.toFile()).redirectErrorStream(true);
        builder.environment().keySet().removeAll(Processes.NOT_INHERITED);
        builder.environment().remove("JWT_SECRET");
        builder.environment().put("PATH", programs + ":" + System.getenv("PATH"));
        shell = builder.start();
        output = shell.inputReader(UTF_8);
    }

    /** From now on curl sends every request to this server, whatever address a command gives. */
    public void sendRequestsTo(String url) throws IOException {
        run("curl() { command curl -sS --max-time 60 --noproxy '*' --connect-to ::127.0.0.1:"
                + URI.create(url).getPort() + " \"$@\"; }");
    }

    /** Returns what the command printed on both streams. */
    public String run(String command) throws IOException {
        shell.getOutputStream().write(("{\n" + command + "\n} </dev/null\necho; echo '" + END + "'\n").getBytes(UTF_8));
        shell.getOutputStream().flush();
        StringBuilder printed = new StringBuilder();
        for (String line = output.readLine(); !END.equals(line); line = output.readLine()) {
            assertThat(line)
                    .withFailMessage("The shell ended at %s: %s", command, printed)
                    .isNotNull();
            printed.append(line).append('\n');
        }
        return printed.toString().strip();
    }

    @Override
    public void close() {
        shell.descendants().forEach(child -> {
            child.destroyForcibly();
            child.onExit().join();
        });
        shell.destroyForcibly();
        Folders.delete(programs);
    }
}
