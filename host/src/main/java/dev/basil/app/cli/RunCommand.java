package dev.basil.app.cli;

import dev.basil.app.config.Config;
import dev.basil.app.server.Basil;
import dev.basil.platform.config.Mode;
import dev.basil.platform.log.Logs;
import dev.basil.runtime.script.Sandbox;
import dev.basil.util.concurrent.Threads;
import dev.basil.web.route.Route;
import java.util.Map;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Serves the site until the process is told to stop. */
abstract class RunCommand extends SiteCommand {
    private static final Logger LOG = LoggerFactory.getLogger(RunCommand.class);

    @Option(
            names = {"-p", "--port"},
            description = "Listen here, whatever server.port says.")
    @Nullable
    Integer port;

    @Command(name = "dev", description = "Serve the site, and reload it on save.")
    static final class Dev extends RunCommand {
        @Override
        public void run() {
            serve(Mode.DEV);
        }
    }

    @Command(name = "serve", description = "Serve the site in production.")
    static final class Serve extends RunCommand {
        @Override
        public void run() {
            serve(Mode.SERVE);
        }
    }

    final void serve(Mode mode) {
        Config config = config(port == null ? Map.of() : Map.of("server.port", port.toString()));
        Threads.Running log = Logs.startServerLog(config.log().isJson(mode));
        try (Basil basil = Basil.start(config, mode)) {
            Semaphore stop = new Semaphore(0);
            Signals.on("TERM", stop::release);
            Signals.on("INT", stop::release);
            Signals.onHangUp(basil::reload);
            String summary = "Basil is serving " + basil.url() + " on "
                    + basil.database().name()
                    + (mode == Mode.DEV ? ", and reloads on save" : ", with scripts " + Sandbox.describeMode());
            if (config.log().isJson(mode)) {
                LOG.info("{}", summary);
                basil.sites().get().router().routes().stream()
                        .filter(route -> !route.source().startsWith(Route.BUILT_IN))
                        .forEach(route ->
                                LOG.info("Route {} {}", String.join(",", route.methods()), route.displayPath()));
            } else {
                out().println(summary);
                basil.sites().find().ifPresent(site -> RoutesCommand.print(site, out(), false));
            }
            if (mode == Mode.DEV) {
                out().println(basil.setupLink()
                        .map(link -> "Make the first admin, once, at " + link)
                        .orElse("The console is at " + basil.url() + "/_/"));
                EditorSetup.refresh(config.home());
            }
            Threads.Running trimmer = HeapTrimmer.start();
            stop.acquireUninterruptibly();
            trimmer.close();
        } finally {
            log.close();
        }
    }
}
