package dev.basil.app.server;

import dev.basil.db.Database;
import dev.basil.db.Messaging;
import dev.basil.runtime.site.LiveSite;
import dev.basil.util.concurrent.Threads;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads the catalog again on {@code NOTIFY pgrst}, as PostgREST does, and after any time in which one could be missed. */
final class CatalogWatch implements Messaging.Receiver<String> {
    private static final Logger LOG = LoggerFactory.getLogger(CatalogWatch.class);

    private final LiveSite sites;

    private CatalogWatch(LiveSite sites) {
        this.sites = sites;
    }

    static Threads.Running start(Database database, LiveSite sites) {
        return database.messaging()
                .map(messaging -> messaging.listen("pgrst", new CatalogWatch(sites)))
                .orElse(() -> {});
    }

    @Override
    public void receive(List<String> payloads) {
        resumed();
    }

    @Override
    public void resumed() {
        if (sites.refresh()) {
            LOG.info("Read the database's structure again");
        }
    }
}
