package dev.basil.server;

import static java.util.Objects.requireNonNullElse;

import dev.basil.catalog.Timestamps;
import dev.basil.concurrent.Threads;
import dev.basil.database.Session;
import dev.basil.error.Failure;
import dev.basil.log.Report;
import dev.basil.log.Trace;
import dev.basil.site.Job;
import dev.basil.site.Site;
import java.time.Duration;
import java.time.Instant;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs the site's jobs. Every node sees each tick come, and the one that records it in the database first runs it. */
final class Scheduler implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Scheduler.class);
    private static final int MOST_AT_ONCE = 4;

    private final Services services;
    private final Set<String> running = ConcurrentHashMap.newKeySet();
    private final ExecutorService threads = Executors.newFixedThreadPool(MOST_AT_ONCE, Threads.daemons("basil-job"));
    private final Threads.Running clock;
    private Instant looked = Instant.now();

    Scheduler(Services services) {
        this.services = services;
        this.clock = Threads.every(Duration.ofMillis(100), "basil-scheduler", this::look);
    }

    @Override
    public void close() {
        clock.close();
        Threads.drain(threads, Duration.ofSeconds(30));
    }

    /** A job that is still running here leaves its tick to another node, if there is one. */
    private void look() {
        Instant now = Instant.now();
        Site site = services.sites().find().orElse(null);
        if (site != null && now.getEpochSecond() > looked.getEpochSecond()) {
            for (Job job : site.jobs()) {
                job.after(looked)
                        .filter(tick -> !tick.isAfter(now) && running.add(job.name()))
                        .ifPresent(tick -> threads.execute(() -> run(site, job, tick)));
            }
        }
        looked = now;
    }

    private void run(Site site, Job job, Instant tick) {
        try (Session session = services.session(site.model())) {
            if (session.update(
                            "INSERT INTO _basil_jobs (name, tick) VALUES (?, ?) ON CONFLICT (name) DO UPDATE SET tick = excluded.tick WHERE _basil_jobs.tick < excluded.tick",
                            job.name(),
                            Timestamps.format(tick))
                    == 1) {
                long start = System.nanoTime();
                site.scripts().runJob(job.key(), tick, session, site.model());
                LOG.info("{} ran in {} ms", job.name(), Trace.millis(System.nanoTime() - start));
            }
        } catch (Failure failure) {
            LOG.error(
                    "{} failed: {}",
                    job.name(),
                    failure.message(),
                    new Report(requireNonNullElse(failure.origin(), "")));
        } finally {
            running.remove(job.name());
        }
    }
}
