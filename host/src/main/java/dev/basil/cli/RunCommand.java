package dev.basil.cli;

import dev.basil.concurrent.Threads;
import dev.basil.config.Config;
import dev.basil.config.Mode;
import dev.basil.script.Sandbox;
import dev.basil.server.Basil;
import java.util.Map;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Serves the site until the process is told to stop. */
abstract class RunCommand extends SiteCommand {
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
        Threads.daemons("basil-warm-up").newThread(Sandbox::warmUp).start();
        Config config = config(port == null ? Map.of() : Map.of("server.port", port.toString()));
        Basil basil = Basil.start(config, mode);
        Runtime.getRuntime().addShutdownHook(new Thread(basil::close));
        out().println("Basil is serving " + basil.url() + " on "
                + basil.database().name() + (mode == Mode.DEV ? ", and reloads on save" : ""));
        basil.sites().find().ifPresent(site -> RoutesCommand.print(site, out()));
        if (mode == Mode.DEV) {
            EditorSetup.refresh(config.home());
        }
        new Semaphore(0).acquireUninterruptibly();
    }
}
