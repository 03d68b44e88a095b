package dev.basil.platform.log;

import java.nio.ByteBuffer;

/** Log lines that wait to be written. Any thread may add one, and none waits for the writing. */
final class LineBuffer {
    /** Lines beyond this backlog are dropped, so that requests do not block when the log cannot be written. */
    private static final int MAX_BYTES = 8 << 20;

    private static final int MAX_KEPT_CAPACITY = 2 << 20;

    /**
     * Two buffers take turns. Lines live through several young collections, so a new buffer for each batch would fill the old
     * generation with garbage, and a busy server would pause for a full collection every few seconds.
     */
    private ByteBuffer pending = ByteBuffer.allocate(0);

    private ByteBuffer taken = ByteBuffer.allocate(0);

    synchronized void add(byte[] line) {
        if (pending.position() >= MAX_BYTES) {
            return;
        }
        if (pending.remaining() < line.length) {
            pending = ByteBuffer.allocate((pending.position() + line.length) * 3 / 2)
                    .put(pending.flip());
        }
        pending.put(line);
    }

    /** Removes the lines and returns them, from the start of an array. They can be read only until the next call. */
    synchronized ByteBuffer take() {
        ByteBuffer free = taken.capacity() > MAX_KEPT_CAPACITY ? ByteBuffer.allocate(0) : taken.clear();
        taken = pending.flip();
        pending = free;
        return taken;
    }
}
