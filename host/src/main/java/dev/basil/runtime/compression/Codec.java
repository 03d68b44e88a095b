package dev.basil.runtime.compression;

import java.util.zip.ZipException;

/** Compresses or decompresses data in steps. After each write, and after the end, read until nothing is returned. */
public interface Codec extends AutoCloseable {
    /** The most that one read returns, however far the input expands. */
    int STEP_BYTES = 64 * 1024;

    void write(byte[] input);

    /** Says that no more input will be written. */
    void end();

    /**
     * Returns the next output, which is empty once the input so far is used up.
     *
     * @throws ZipException if the input is corrupt, or has ended too soon
     */
    byte[] read() throws ZipException;

    /** Frees the native memory. */
    @Override
    void close();
}
