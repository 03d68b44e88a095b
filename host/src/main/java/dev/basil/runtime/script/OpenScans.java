package dev.basil.runtime.script;

import dev.basil.engine.read.Page;
import dev.basil.engine.read.RowScan;
import dev.basil.util.error.ErrorCode;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The {@code each} loops that one run of a script has started and not finished. A script knows each by a number. */
final class OpenScans implements AutoCloseable {
    private static final int MAX_OPEN = 100;

    /** Numbers are never used again, so a loop that a module keeps cannot continue in another caller's request. */
    private static final AtomicLong NUMBERS = new AtomicLong();

    private final Map<Long, RowScan> scans = new HashMap<>();

    long add(Supplier<RowScan> scan) {
        if (scans.size() == MAX_OPEN) {
            throw ErrorCode.SITE.failure("More than " + MAX_OPEN + " loops over each() are unfinished at once");
        }
        long number = NUMBERS.incrementAndGet();
        scans.put(number, scan.get());
        return number;
    }

    /** Returns the next rows of a scan, or null when it has no more. */
    @Nullable
    LazyJson next(long number) {
        RowScan scan = scans.get(number);
        if (scan == null) {
            throw ErrorCode.SITE.failure("The rows of each() can be read only in the request or job that called it");
        }
        Page page = scan.next();
        return page.rows().isEmpty() ? null : LazyJson.of(page.json());
    }

    void close(long number) {
        Optional.ofNullable(scans.remove(number)).ifPresent(RowScan::close);
    }

    @Override
    public void close() {
        scans.values().forEach(RowScan::close);
        scans.clear();
    }
}
