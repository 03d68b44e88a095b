package dev.basil.ops.rowfile;

import java.io.FilterReader;
import java.io.IOException;
import java.io.Reader;

/** Stops a parser that would gather a whole file into one row, as it does after a quote that is never closed. */
final class BoundedReader extends FilterReader {
    private static final int MAX_ROW_LENGTH = 16 << 20;

    private long sinceRow;

    BoundedReader(Reader text) {
        super(text);
    }

    void rowEnded() {
        sinceRow = 0;
    }

    @Override
    public int read(char[] buffer, int offset, int length) throws IOException {
        int count = super.read(buffer, offset, length);
        sinceRow += count;
        if (sinceRow > MAX_ROW_LENGTH) {
            throw new IOException(
                    "a row is longer than the limit of " + (MAX_ROW_LENGTH >> 20) + " MB; is a quote left open?");
        }
        return count;
    }
}
