package dev.basil.runtime.site;

import static java.util.Objects.requireNonNull;

import dev.basil.db.Session;
import dev.basil.model.Model;
import dev.basil.ops.entity.Entities;
import dev.basil.platform.log.LogDetail;
import dev.basil.util.concurrent.Threads;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The version of the site that new requests get. A reload swaps it, and a broken one leaves it alone. */
public final class LiveSite implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(LiveSite.class);
    private static final Duration POLL = Duration.ofMillis(50);

    private final SiteLoader loader;
    private final Runnable swapped;
    private volatile @Nullable Site current;
    private volatile @Nullable Failure broken;
    private Threads.Running watcher = () -> {};

    /** {@code swapped} runs after each new version has taken over. */
    public LiveSite(SiteLoader loader, Runnable swapped) {
        this.swapped = swapped;
        this.loader = loader;
    }

    /** @throws Failure if the site is broken */
    public void load() {
        swap(loader.load());
    }

    /** Follows the files as they change. It polls, since editors, containers and platforms all report changes differently. */
    public void watch() {
        reload();
        watcher = Threads.every(POLL, "basil-reload", this::reloadIfStale);
    }

    /** @throws Failure 503 if no version has loaded yet */
    public Site get() {
        return find().orElseThrow(() ->
                ErrorCode.UNAVAILABLE.failure("The site does not load: " + summary(requireNonNull(broken))));
    }

    public Optional<Site> find() {
        return Optional.ofNullable(current);
    }

    /** Why the last load failed, unless one has worked since. */
    public Optional<Failure> failure() {
        return Optional.ofNullable(broken);
    }

    /** Loads the site again, and gives whether that worked. */
    public boolean reload() {
        return replace(() -> {
            Site loaded = loader.load();
            // An editor may have been halfway through saving.
            return loader.isStale() && current != null ? again(loaded) : loaded;
        });
    }

    /**
     * @param check sees the changed tables before the transaction commits
     * @throws Failure if the change or the check fails or the site does not load, in which case nothing has changed
     */
    public synchronized void change(Consumer<Entities> change, BiConsumer<Session, Model> check) {
        get();
        Failure stillBroken = broken;
        swap(loader.change(change, check));
        broken = stillBroken;
    }

    /** Runs work on the current tables, which no reload or change to the entities replaces until it has ended. */
    public synchronized <T> T withModel(Function<Model, T> work) {
        return work.apply(orBare().model());
    }

    /** The site or, if none has loaded yet, enough of one for the console to say why. */
    public Site orBare() {
        return find().orElseGet(loader::bare);
    }

    /** Reads the database's structure again, and leaves the files as they were. */
    public synchronized boolean refresh() {
        Failure ofFiles = current == null || loader.hasLoadedItsFiles() ? null : broken;
        boolean loaded = replace(loader::refresh);
        broken = loaded ? ofFiles : broken;
        return loaded;
    }

    private synchronized boolean replace(Supplier<Site> next) {
        try {
            swap(next.get());
            return true;
        } catch (Failure failure) {
            broken = failure;
            LOG.error(
                    "{}{}",
                    summary(failure),
                    current == null ? "" : " (the last good site keeps serving)",
                    new LogDetail(excerpt(failure)));
            return false;
        }
    }

    /** The place and the message of a load error, on one line. */
    public static String summary(Failure failure) {
        String origin = failure.origin();
        return (origin == null ? "" : origin.lines().findFirst().orElse("") + ": ") + failure.message();
    }

    /** The source around a load error; empty when there is none. */
    public static String excerpt(Failure failure) {
        return failure.isInternal() ? failure.details().asText("") : "";
    }

    @Override
    public void close() {
        watcher.close();
        find().ifPresent(Site::close);
    }

    private void reloadIfStale() {
        if (!loader.isStale()) {
            return;
        }
        // Saving often empties a file first, and a load of that would serve a site without the file's routes.
        LockSupport.parkNanos(POLL.toNanos() / 2);
        long start = System.nanoTime();
        if (reload()) {
            LOG.info(
                    "Reloaded in {} ms",
                    Duration.ofNanos(System.nanoTime() - start).toMillis());
        }
    }

    private Site again(Site outdated) {
        outdated.close();
        return loader.load();
    }

    private void swap(Site loaded) {
        Optional<Site> old = find();
        loaded.warnings().stream()
                .filter(warning -> old.isEmpty() || !old.get().warnings().contains(warning))
                .forEach(warning -> LOG.warn("{}", warning));
        current = loaded;
        broken = null;
        swapped.run();
        old.ifPresent(Site::close);
    }
}
