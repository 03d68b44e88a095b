package dev.basil.runtime.script;

import static java.util.Objects.requireNonNull;

import dev.basil.platform.config.Limits;
import dev.basil.web.http.Response;
import dev.basil.web.http.ResponseStream;
import org.graalvm.polyglot.Value;
import org.jspecify.annotations.Nullable;

/**
 * The body of a response that a script sends as it makes it. {@code streaming.js} writes a chunk, and waits for an event
 * whenever enough has been written, so a slow client slows the script and little is buffered.
 */
final class ScriptStream implements Response.Pushed {
    private static final int BYTES_BETWEEN_WAITS = 64 * 1024;

    /** What a queued chunk costs beside its content, so that tiny chunks are bounded too. */
    private static final int BYTES_PER_CHUNK = 64;

    private final RequestRun run;
    private final Limits limits;
    private final int opened;
    private final int gone;
    private @Nullable Value sending;
    private volatile @Nullable ResponseStream body;
    private volatile boolean connected;
    private volatile boolean closed;
    private int unconfirmedBytes;

    /** The script awaits the event {@code opened} before its first chunk, and gets {@code gone} if the client has left. */
    ScriptStream(RequestRun run, Limits limits, int opened, int gone) {
        this.run = run;
        this.limits = limits;
        this.opened = opened;
        this.gone = gone;
        run.events().expect(opened);
        run.events().expect(gone);
    }

    /** Returns the response with this body. {@code promise} settles when the script has sent all of it. */
    Response response(Value promise) {
        sending = promise;
        return Response.pushed(Response.TEXT, this);
    }

    Value sending() {
        return requireNonNull(sending);
    }

    /** Whether the connection has taken the response, or never will. */
    boolean isConnected() {
        return connected;
    }

    boolean isOpen() {
        return body != null && !closed;
    }

    @Override
    public void open(ResponseStream stream) {
        body = stream;
        connected = true;
        if (closed) {
            stream.abort();
        }
        run.events().post(opened, () -> {
            run.setLimit(limits.streamTime());
            return "";
        });
        stream.whenClientLeaves(this::discard);
    }

    /** Closing the run's resources ends its calls to other servers at once, whatever the script is waiting for. */
    @Override
    public void discard() {
        connected = true;
        run.events().post(gone, () -> {
            closed = true;
            run.setLimit(limits.handlerTime());
            run.invocation.state().resources.closeAll();
            return "";
        });
    }

    /** Sends a chunk, and returns whether the script should wait for {@link #whenSent} before it makes another. */
    boolean write(byte[] chunk) {
        requireNonNull(body).send(chunk);
        unconfirmedBytes += chunk.length + BYTES_PER_CHUNK;
        return unconfirmedBytes >= BYTES_BETWEEN_WAITS;
    }

    /** Posts the event once the connection has taken every chunk so far, or has closed. */
    void whenSent(int id) {
        unconfirmedBytes = 0;
        run.events().expect(id);
        requireNonNull(body).whenSent(() -> run.events().post(id, () -> ""));
    }

    void end() {
        closed = true;
        requireNonNull(body).close();
    }

    /** Drops the connection, which is how a client learns that a body is incomplete. */
    void abort() {
        closed = true;
        ResponseStream open = body;
        if (open != null) {
            open.abort();
        }
    }
}
