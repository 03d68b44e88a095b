package dev.basil.app.cli;

import dev.basil.app.config.Config;
import dev.basil.app.server.Basil;
import dev.basil.platform.config.Mode;
import dev.basil.platform.log.Logs;
import dev.basil.runtime.script.loader.Inspector;
import dev.basil.runtime.script.loader.Sandbox;
import dev.basil.util.concurrent.Threads;
import dev.basil.web.route.Route;
import java.util.HashMap;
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

    @Option(
            names = "--host",
            paramLabel = "ADDRESS",
            description = "Listen on this address, whatever server.host says.")
    @Nullable
    String host;

    @Command(name = "dev", description = "Serve the site, and reload it on save.")
    static final class Dev extends RunCommand {
        /** The script engine reads this option when it starts, so it must not be started ahead of the command. */
        static final String INSPECT = "--inspect";

        @Option(
                names = INSPECT,
                arity = "0..1",
                fallbackValue = "9229",
                paramLabel = "PORT",
                description = "Serve Chrome's debugger on this loopback port (default: 9229).")
        @Nullable
        Integer inspect;

        @Override
        public void run() {
            if (inspect == null) {
                serve(Mode.DEV, Map.of());
                return;
            }
            out().println("To debug scripts, open this address in Chrome: " + Inspector.listen(inspect));
            // A script that is stopped at a breakpoint must not run out of time.
            serve(Mode.DEV, Map.of("limits.handler_time", "1d", "limits.job_time", "1d"));
        }
    }

    @Command(name = "serve", description = "Serve the site in production.")
    static final class Serve extends RunCommand {
        @Override
        public void run() {
            serve(Mode.SERVE, Map.of());
        }
    }

    final void serve(Mode mode, Map<String, String> settings) {
        Map<String, String> overrides = new HashMap<>(settings);
        if (port != null) {
            overrides.put("server.port", port.toString());
        }
        if (host != null) {
            overrides.put("server.host", host);
        }
        Config config = config(overrides);
        Threads.Running log = Logs.startServerLog(config.log().isJson(mode));
        try (Basil basil = Basil.start(config, mode)) {
            Preloader.end();
            Semaphore stop = new Semaphore(0);
            Signals.on("TERM", stop::release);
            Signals.on("INT", stop::release);
            Signals.onHangUp(basil::reload);
            String summary = "Basil is serving " + basil.url() + " on "
                    + basil.database().name()
                    + (mode == Mode.DEV ? ", and reloads on save" : "") + ". Scripts are " + Sandbox.describeMode();
            if (config.log().isJson(mode)) {
                LOG.info("{}", summary);
                basil.sites().get().router().routes().stream()
                        .filter(route -> !route.source().startsWith(Route.BUILT_IN))
                        .forEach(route ->
                                LOG.info("Route {} {}", String.join(",", route.methods()), route.displayPath()));
            } else {
                out().println(summary);
                basil.sites().find().ifPresent(site -> RoutesCommand.print(site, out(), route -> false));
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
