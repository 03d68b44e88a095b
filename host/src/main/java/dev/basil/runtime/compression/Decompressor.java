package dev.basil.runtime.compression;

import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.zip.CRC32;
import java.util.zip.DataFormatException;
import java.util.zip.Inflater;
import java.util.zip.ZipException;

/**
 * Inflates data as it arrives. The gzip framing (RFC 1952) is read here, because {@code GZIPInputStream} would block a
 * thread until more input came.
 */
public final class Decompressor implements Codec {
    private static final short GZIP_MAGIC = (short) 0x8b1f;
    private static final int MAX_HEADER_BYTES = 128 * 1024;
    private static final int HEADER_CRC = 2;
    private static final int EXTRA = 4;
    private static final int NAME = 8;
    private static final int COMMENT = 16;

    private enum Stage {
        HEADER,
        DATA,
        TRAILER,
        COMPLETE
    }

    private final Format format;
    private final boolean ignoresTrailingBytes;
    private final Inflater inflater;
    private final CRC32 checksum = new CRC32();
    private final byte[] step = new byte[STEP_BYTES];
    private ByteBuffer input = ByteBuffer.allocate(0);
    private Stage stage;
    private boolean ended;

    public Decompressor(Format format, boolean ignoresTrailingBytes) {
        this.format = format;
        this.ignoresTrailingBytes = ignoresTrailingBytes;
        this.inflater = new Inflater(format != Format.DEFLATE);
        this.stage = format == Format.GZIP ? Stage.HEADER : Stage.DATA;
    }

    @Override
    public void write(byte[] more) {
        input = ByteBuffer.allocate(input.remaining() + more.length)
                .order(ByteOrder.LITTLE_ENDIAN)
                .put(input)
                .put(more)
                .flip();
    }

    @Override
    public void end() {
        ended = true;
    }

    @Override
    public byte[] read() throws ZipException {
        ByteBuffer output = ByteBuffer.wrap(step);
        boolean advanced = true;
        while (advanced && output.position() == 0) {
            advanced = switch (stage) {
                case HEADER -> readHeader();
                case DATA -> inflate(output);
                case TRAILER -> readTrailer();
                case COMPLETE -> startNextMember();
            };
        }
        if (ended && output.position() == 0 && stage != Stage.COMPLETE) {
            throw new ZipException("the compressed data ends too soon");
        }
        return Arrays.copyOf(step, output.position());
    }

    @Override
    public void close() {
        inflater.end();
    }

    private boolean readHeader() throws ZipException {
        int start = input.position();
        try {
            if (input.getShort() != GZIP_MAGIC || input.get() != 8) {
                throw new ZipException("the data is not in gzip format");
            }
            int flags = input.get();
            skip(6);
            skip((flags & EXTRA) == 0 ? 0 : Short.toUnsignedInt(input.getShort()));
            skipText((flags & NAME) != 0);
            skipText((flags & COMMENT) != 0);
            skip((flags & HEADER_CRC) == 0 ? 0 : 2);
        } catch (BufferUnderflowException incomplete) {
            if (input.position(start).remaining() > MAX_HEADER_BYTES) {
                throw new ZipException("the gzip header is longer than " + MAX_HEADER_BYTES + " bytes");
            }
            return false;
        }
        stage = Stage.DATA;
        return true;
    }

    private void skip(int count) {
        input.get(new byte[count]);
    }

    private void skipText(boolean present) {
        boolean more = present;
        while (more) {
            more = input.get() != 0;
        }
    }

    private boolean inflate(ByteBuffer output) throws ZipException {
        try {
            inflater.setInput(input);
            checksum.update(step, 0, inflater.inflate(output));
        } catch (DataFormatException e) {
            throw new ZipException("the compressed data is corrupt: " + e.getMessage());
        }
        if (inflater.needsDictionary()) {
            throw new ZipException("the compressed data needs a dictionary");
        }
        if (inflater.finished()) {
            stage = format == Format.GZIP ? Stage.TRAILER : Stage.COMPLETE;
        }
        return inflater.finished();
    }

    private boolean readTrailer() throws ZipException {
        if (input.remaining() < 2 * Integer.BYTES) {
            return false;
        }
        if (input.getInt() != (int) checksum.getValue() || input.getInt() != (int) inflater.getBytesWritten()) {
            throw new ZipException("the compressed data is corrupt: its checksum is wrong");
        }
        stage = Stage.COMPLETE;
        return true;
    }

    /** Gzip files that are joined end to end count as one. */
    private boolean startNextMember() throws ZipException {
        if (!input.hasRemaining() || (format == Format.GZIP && input.remaining() == 1 && !ended)) {
            return false;
        }
        if (format == Format.GZIP && input.remaining() > 1 && input.getShort(input.position()) == GZIP_MAGIC) {
            inflater.reset();
            checksum.reset();
            stage = Stage.HEADER;
            return true;
        }
        if (!ignoresTrailingBytes) {
            throw new ZipException("other bytes follow the compressed data");
        }
        input.position(input.limit());
        return false;
    }
}
