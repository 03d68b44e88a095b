package dev.basil.testing;

import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** Runs calls from several clients at once. */
public final class Together {
    private Together() {}

    /** Makes the calls, numbered from 0, on so many threads, and gives their results in order. */
    public static <T> List<T> run(int clients, int calls, IntFunction<T> call) {
        ExecutorService pool = Executors.newFixedThreadPool(clients);
        try {
            return IntStream.range(0, calls).mapToObj(n -> pool.submit(() -> call.apply(n))).toList().stream()
                    .map(result -> TestSite.unchecked(result::get))
                    .toList();
        } finally {
            pool.shutdownNow();
        }
    }
}
