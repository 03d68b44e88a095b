package dev.basil.engine.read;

import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;

/** A temporary file that takes rows and then gives them back in order. It is deleted when it is closed, or the process ends. */
final class RowSpool implements AutoCloseable {
    private static final long MAX_BYTES = 4L << 30;

    private final FileChannel file;
    private final DataOutputStream out;
    private final DataInputStream in;
    private long unreadRows;
    private long bytes;

    RowSpool() {
        try {
            file = FileChannel.open(
                    Files.createTempFile("basil-rows", null),
                    StandardOpenOption.READ,
                    StandardOpenOption.WRITE,
                    StandardOpenOption.DELETE_ON_CLOSE);
        } catch (IOException e) {
            throw failure(e);
        }
        out = new DataOutputStream(new BufferedOutputStream(Channels.newOutputStream(file)));
        in = new DataInputStream(new BufferedInputStream(Channels.newInputStream(file)));
    }

    void write(byte[] row) {
        bytes += row.length;
        if (bytes > MAX_BYTES) {
            throw ErrorCode.LIMIT_EXCEEDED
                    .failure("The rows to be sorted take more than " + (MAX_BYTES >> 30) + " GB")
                    .withHint("Select fewer columns, or read a table in the order of its key.");
        }
        try {
            out.writeInt(row.length);
            out.write(row);
            unreadRows++;
        } catch (IOException e) {
            throw failure(e);
        }
    }

    /** Ends the writing, so that {@link #read} starts at the first row. */
    void rewind() {
        try {
            out.flush();
            file.position(0);
        } catch (IOException e) {
            throw failure(e);
        }
    }

    /** Returns the next rows, stopping once they take this many bytes. */
    List<byte[]> read(int batchBytes) {
        List<byte[]> rows = new ArrayList<>();
        try {
            for (long size = 0; size < batchBytes && unreadRows > 0; unreadRows--) {
                byte[] row = in.readNBytes(in.readInt());
                rows.add(row);
                size += row.length;
            }
        } catch (IOException e) {
            throw failure(e);
        }
        return rows;
    }

    @Override
    public void close() {
        try {
            file.close();
        } catch (IOException e) {
            throw failure(e);
        }
    }

    private static Failure failure(IOException cause) {
        return ErrorCode.SITE.failure("Rows cannot be kept in a temporary file: " + cause.getMessage());
    }
}
