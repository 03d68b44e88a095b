package dev.basil.runtime.jobs;

import static java.util.Objects.requireNonNullElse;

import com.google.auto.service.AutoService;
import dev.basil.db.Session;
import dev.basil.db.sql.Dialect;
import dev.basil.db.sql.Sql;
import dev.basil.platform.config.Mode;
import dev.basil.platform.config.Section;
import dev.basil.platform.log.LogDetail;
import dev.basil.platform.log.Trace;
import dev.basil.runtime.feature.Feature;
import dev.basil.runtime.feature.ServerContext;
import dev.basil.runtime.site.Job;
import dev.basil.runtime.site.Site;
import dev.basil.schema.catalog.Timestamps;
import dev.basil.util.concurrent.Threads;
import dev.basil.util.error.Failure;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs the site's jobs. Every node sees each scheduled time (a tick) pass, and the first to record it in the database
 * runs the job.
 */
public final class Scheduler implements Feature {
    private static final Logger LOG = LoggerFactory.getLogger(Scheduler.class);
    private static final int MAX_CONCURRENT_JOBS = 4;

    private final ServerContext server;
    private final Set<String> running = ConcurrentHashMap.newKeySet();
    private final ExecutorService threads =
            Executors.newFixedThreadPool(MAX_CONCURRENT_JOBS, Threads.daemons("basil-job"));
    private Threads.Running ticker = () -> {};
    private Instant lastCheck;

    @AutoService(Feature.Provider.class)
    public static final class Loader implements Provider {
        @Override
        public Optional<Function<ServerContext, Feature>> configure(Section root, Path home) {
            return root.flag("jobs", true) ? Optional.of(Scheduler::new) : Optional.empty();
        }
    }

    private Scheduler(ServerContext server) {
        this.server = server;
        this.lastCheck = server.clock().instant();
    }

    @Override
    public void start() {
        if (server.mode() != Mode.TEST) {
            lastCheck = server.clock().instant();
            ticker = Threads.every(Duration.ofMillis(100), "basil-scheduler", this::startDueJobs);
        }
    }

    @Override
    public void stop() {
        ticker.close();
        Threads.drain(threads, Duration.ofSeconds(30));
    }

    /** A job that is still running on this node skips the tick, which another node may then run. */
    private void startDueJobs() {
        Instant now = server.clock().instant();
        Site site = server.sites().find().orElse(null);
        if (site != null && now.getEpochSecond() > lastCheck.getEpochSecond()) {
            for (Job job : site.jobs()) {
                job.after(lastCheck)
                        .filter(tick -> !tick.isAfter(now) && running.add(job.name()))
                        .ifPresent(tick -> threads.execute(() -> run(site, job, tick)));
            }
        }
        lastCheck = now;
    }

    private void run(Site site, Job job, Instant tick) {
        try (Session session = server.session(site.model())) {
            if (claim(session, job, tick)) {
                long start = System.nanoTime();
                site.scripts().runJob(job.key(), tick, session, site.model());
                LOG.info("{} ran in {} ms", job.name(), Trace.millis(System.nanoTime() - start));
            }
        } catch (Failure failure) {
            LOG.error(
                    "{} failed: {}",
                    job.name(),
                    failure.message(),
                    new LogDetail(requireNonNullElse(failure.origin(), "")));
        } finally {
            running.remove(job.name());
        }
    }

    /** Records the tick, and returns false if another node has recorded it or a later one. */
    private static boolean claim(Session session, Job job, Instant tick) {
        Dialect dialect = session.database().dialect();
        Sql proposed = dialect.proposedValue("tick");
        return session.execute(dialect.insertOrUpdate(
                        Sql.of(
                                "INSERT INTO _basil_jobs (name, tick) VALUES ({}, {})",
                                Sql.bind(job.name()),
                                Sql.bind(Timestamps.format(tick))),
                        List.of("name"),
                        Sql.of("tick = {}", proposed),
                        Sql.of(" WHERE _basil_jobs.tick < {}", proposed)))
                == 1;
    }
}
