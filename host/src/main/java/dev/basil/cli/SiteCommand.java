package dev.basil.cli;

import dev.basil.account.Secrets;
import dev.basil.config.Config;
import dev.basil.config.Mode;
import dev.basil.database.Database;
import dev.basil.database.Session;
import dev.basil.error.ErrorCode;
import dev.basil.model.Callbacks;
import dev.basil.pipeline.Pipeline;
import dev.basil.plan.Viewer;
import dev.basil.server.Databases;
import dev.basil.server.Services;
import dev.basil.site.Site;
import dev.basil.site.SiteLoader;
import dev.basil.text.Quantities;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** A command that works on the site that a settings file describes. */
abstract class SiteCommand implements Runnable {
    @Option(
            names = {"-c", "--config"},
            paramLabel = "FILE",
            defaultValue = "basil.yaml",
            description = "The settings file (default: ./basil.yaml).")
    Path file;

    @Spec
    CommandSpec spec;

    final Config config() {
        return config(Map.of());
    }

    final Config config(Map<String, String> overrides) {
        return Config.read(file, System.getenv(), overrides);
    }

    final PrintWriter out() {
        return spec.commandLine().getOut();
    }

    final PrintWriter err() {
        return spec.commandLine().getErr();
    }

    final void withSession(Consumer<Session> work) {
        inSession(session -> {
            work.accept(session);
            return session;
        });
    }

    final <T> T inSession(Function<Session, T> work) {
        try (Database database = Databases.open(config());
                Session session = database.session()) {
            return work.apply(session);
        }
    }

    static Duration duration(String option, String text) {
        return Quantities.duration(text)
                .orElseThrow(() -> ErrorCode.SITE.failure(option + " must be a duration such as 30m or 7d"));
    }

    /** Loads the site, and leaves its tables as they were. */
    final void inspect(Consumer<Site> work) {
        inspect((site, services, session) -> work.accept(site));
    }

    final void inspect(Inspection work) {
        withSite(Mode.DEV, SiteLoader::rehearse, work);
    }

    /** Loads the site as {@code serve} would, and lends a pipeline that no rule binds. */
    final void withTables(Consumer<Pipeline> work) {
        withSite(
                Mode.SERVE,
                SiteLoader::load,
                (site, services, session) ->
                        work.accept(new Pipeline(site.model(), session, Viewer.system(Callbacks.NONE))));
    }

    private void withSite(Mode mode, Function<SiteLoader, Site> loading, Inspection work) {
        Config config = config(Map.of("limits.statement_time", "1h", "log.slow_query", "1h"));
        try (Database database = Databases.open(config);
                Services services = new Services(config, mode, database, null, Secrets.token());
                Site site = loading.apply(services.loader());
                Session session = services.session(site.model())) {
            site.warnings().forEach(warning -> err().println("warning: " + warning));
            work.accept(site, services, session);
        }
    }

    interface Inspection {
        void accept(Site site, Services services, Session session);
    }
}
