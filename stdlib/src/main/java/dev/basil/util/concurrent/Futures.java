package dev.basil.util.concurrent;

import static java.util.Objects.requireNonNullElse;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Function;
import java.util.function.Supplier;

/** Chains work onto results that may come later, with errors as they were thrown. */
public final class Futures {
    private Futures() {}

    /**
     * Starts the work, and maps its result or what it fails with, whether it throws at once or fails later. An error of
     * {@code onResult} is not passed to {@code onError}.
     */
    public static <T, R> CompletableFuture<R> handle(
            Supplier<CompletableFuture<T>> work, Function<T, R> onResult, Function<Throwable, R> onError) {
        CompletableFuture<T> started;
        try {
            started = work.get();
        } catch (RuntimeException | StackOverflowError | OutOfMemoryError thrown) {
            started = CompletableFuture.failedFuture(thrown);
        }
        return started.handle(
                (result, thrown) -> thrown == null ? onResult.apply(result) : onError.apply(unwrap(thrown)));
    }

    /** Returns the error in a form that can be thrown again, and that {@link #handle} unwraps. */
    public static RuntimeException unchecked(Throwable thrown) {
        return thrown instanceof RuntimeException same ? same : new CompletionException(thrown);
    }

    private static Throwable unwrap(Throwable thrown) {
        return thrown instanceof CompletionException wrapper ? requireNonNullElse(wrapper.getCause(), thrown) : thrown;
    }
}
