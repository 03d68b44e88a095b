package dev.basil.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.basil.app.config.Config;
import dev.basil.app.server.Basil;
import dev.basil.platform.config.Mode;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.text.Folders;
import dev.basil.util.text.Secrets;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;

@Command(
        name = "warm-up",
        description = "Prepare the runtime and the cache with which later starts are quicker. The build does this.")
final class WarmUpCommand implements Runnable {
    private static final String RESOURCE = """
            import { api } from "basil";
            import { Todos } from "./todos.js";

            export default api.resource(Todos, { access: "public" });
            """;

    /** Starts a sample site and sends it requests. The launcher has told the JVM to archive every class that this loads. */
    @Override
    public void run() {
        Preloader.begin();
        Path folder = Folders.temporary();
        PrintWriter silence = new PrintWriter(Writer.nullWriter());
        Main.run(silence, silence, "init", folder.toString());
        Config config = Config.read(
                folder.resolve("basil.yaml"),
                Map.of(),
                Map.of("server.port", "0", "auth.secret", Secrets.token(), "log.requests", "false"));
        try {
            Files.writeString(folder.resolve("sites/api/tasks.js"), RESOURCE);
            try (Basil basil = Basil.start(config, Mode.DEV)) {
                RoutesCommand.print(basil.sites().get(), silence, route -> true);
                send(basil.url() + "/api/tasks", "{\"title\": \"Water the basil\"}");
                for (String path : List.of(
                        "/health/ready", "/api/hello", "/api/todos/1", "/api/tasks?done=is.false", "/api/nothing")) {
                    send(basil.url() + path, "");
                }
            }
        } catch (IOException e) {
            throw ErrorCode.UNAVAILABLE.failure("Cannot run the sample site: " + e.getMessage());
        } finally {
            Folders.delete(folder);
        }
    }

    /** A newer HTTP client would add several hundred classes to the cache, which every start would then load. */
    private static void send(String url, String body) throws IOException {
        HttpURLConnection request = (HttpURLConnection) URI.create(url).toURL().openConnection(Proxy.NO_PROXY);
        if (!body.isEmpty()) {
            request.setRequestProperty("Content-Type", "application/json");
            request.setDoOutput(true);
            request.getOutputStream().write(body.getBytes(UTF_8));
        }
        request.getResponseCode();
        request.disconnect();
    }
}
