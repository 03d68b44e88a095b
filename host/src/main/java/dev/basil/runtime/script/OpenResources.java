package dev.basil.runtime.script;

import dev.basil.util.error.ErrorCode;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/** What one run of a script has opened and not closed, such as its {@code each} loops. The script knows each by a number. */
final class OpenResources {
    private static final int MAX_OPEN = 100;

    /** Numbers are never used again, so one that a module keeps means nothing in another caller's request. */
    private static final AtomicLong NUMBERS = new AtomicLong();

    private final Map<Long, Entry> entries = new HashMap<>();

    private record Entry(Object resource, Runnable close) {}

    /** Keeps a resource until it is closed or the run ends. {@code plural} names its kind in the error for too many. */
    <T> long add(String plural, T resource, Consumer<T> close) {
        if (entries.values().stream()
                        .filter(entry -> resource.getClass().isInstance(entry.resource()))
                        .count()
                >= MAX_OPEN) {
            close.accept(resource);
            throw ErrorCode.SITE.failure("More than " + MAX_OPEN + " " + plural + " are unfinished at once");
        }
        long number = NUMBERS.incrementAndGet();
        entries.put(number, new Entry(resource, () -> close.accept(resource)));
        return number;
    }

    /** Returns the resource, or empty if it is closed or belongs to another run. */
    <T> Optional<T> find(long number, Class<T> type) {
        return Optional.ofNullable(entries.get(number)).map(Entry::resource).map(type::cast);
    }

    void close(long number) {
        Optional.ofNullable(entries.remove(number)).map(Entry::close).ifPresent(Runnable::run);
    }

    void closeAll() {
        if (!entries.isEmpty()) {
            List.copyOf(entries.keySet()).forEach(this::close);
        }
    }
}
