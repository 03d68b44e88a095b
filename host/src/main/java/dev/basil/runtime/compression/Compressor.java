package dev.basil.runtime.compression;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.zip.CRC32;
import java.util.zip.Deflater;

/** Deflates data, and frames it as its format requires. */
public final class Compressor implements Codec {
    private static final byte[] GZIP_HEADER = {0x1f, (byte) 0x8b, Deflater.DEFLATED, 0, 0, 0, 0, 0, 0, (byte) 0xff};

    private final Deflater deflater;
    private final CRC32 checksum = new CRC32();
    private boolean needsHeader;
    private boolean needsTrailer;

    public Compressor(Format format) {
        this(format, Deflater.DEFAULT_COMPRESSION);
    }

    /** The level is from 0 to 9, or -1 for the default. */
    public Compressor(Format format, int level) {
        deflater = new Deflater(level, format != Format.DEFLATE);
        needsHeader = format == Format.GZIP;
        needsTrailer = needsHeader;
    }

    @Override
    public void write(byte[] input) {
        checksum.update(input);
        deflater.setInput(input);
    }

    @Override
    public void end() {
        deflater.finish();
    }

    @Override
    public byte[] read() {
        if (needsHeader) {
            needsHeader = false;
            return GZIP_HEADER.clone();
        }
        if (needsTrailer && deflater.finished()) {
            needsTrailer = false;
            byte[] trailer = new byte[2 * Integer.BYTES];
            ByteBuffer.wrap(trailer)
                    .order(ByteOrder.LITTLE_ENDIAN)
                    .putInt((int) checksum.getValue())
                    .putInt((int) deflater.getBytesRead());
            return trailer;
        }
        byte[] output = new byte[STEP_BYTES];
        return Arrays.copyOf(output, deflater.deflate(output));
    }

    @Override
    public void close() {
        deflater.end();
    }
}
