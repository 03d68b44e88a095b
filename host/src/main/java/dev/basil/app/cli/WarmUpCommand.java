package dev.basil.app.cli;

import dev.basil.app.config.Config;
import dev.basil.app.server.Basil;
import dev.basil.platform.config.Mode;
import dev.basil.util.concurrent.BoundedHttpClient;
import dev.basil.util.text.Folders;
import dev.basil.util.text.Secrets;
import java.io.PrintWriter;
import java.io.Writer;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.stream.Stream;
import picocli.CommandLine.Command;

@Command(
        name = "warm-up",
        description = "Record the classes that a start needs, so that later ones are quicker. The build does this.")
final class WarmUpCommand implements Runnable {
    /** Starts a sample site and sends it requests. The launcher has told the JVM to archive every class this loads. */
    @Override
    public void run() {
        Path folder = Folders.temporary();
        PrintWriter silence = new PrintWriter(Writer.nullWriter());
        Main.run(silence, silence, "init", folder.toString());
        Config config = Config.read(
                folder.resolve("basil.yaml"), Map.of(), Map.of("server.port", "0", "auth.secret", Secrets.token()));
        try (Basil basil = Basil.start(config, Mode.SERVE)) {
            RoutesCommand.print(basil.sites().get(), silence, true);
            Stream.of("/health/ready", "/api/hello", "/api/todos", "/api/nothing")
                    .forEach(path -> BoundedHttpClient.send(
                                    URI.create(basil.url() + path),
                                    BoundedHttpClient.request(),
                                    1 << 20,
                                    Duration.ofMinutes(1),
                                    false)
                            .join());
        } finally {
            Folders.delete(folder);
        }
    }
}
