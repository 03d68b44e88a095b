package dev.basil.runtime.script;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.basil.util.error.ErrorCode;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Map;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import java.util.zip.Inflater;
import java.util.zip.InflaterInputStream;

/** The host functions behind {@code node:zlib}. A format is {@code gzip}, {@code zlib} or {@code raw}. */
final class Zlib {
    private static final int MAX_OUTPUT_BYTES = 64 << 20;

    private Zlib() {}

    static Map<String, HostFunctions.HostFunction> all() {
        return Map.of(
                "zlibCompress", in -> compress(in[0].asString(), in[1].asString(), in[2].asInt()),
                "zlibExpand",
                        in -> expand(in[0].asString(), in[1].asString(), (int)
                                Math.min(in[2].asDouble(), MAX_OUTPUT_BYTES)));
    }

    private static String compress(String format, String data, int level) {
        if (level < Deflater.DEFAULT_COMPRESSION || level > Deflater.BEST_COMPRESSION) {
            throw ErrorCode.SITE.failure("zlib: the level must be from -1 to 9");
        }
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        Deflater deflater = new Deflater(level, format.equals("raw"));
        try (OutputStream out =
                format.equals("gzip") ? new Gzip(packed, level) : new DeflaterOutputStream(packed, deflater)) {
            out.write(data.getBytes(ISO_8859_1));
        } catch (IOException e) {
            throw ErrorCode.SITE.failure("zlib: " + e.getMessage());
        } finally {
            deflater.end();
        }
        return packed.toString(ISO_8859_1);
    }

    private static String expand(String format, String data, int maxBytes) {
        InputStream packed = new ByteArrayInputStream(data.getBytes(ISO_8859_1));
        Inflater inflater = new Inflater(format.equals("raw"));
        try (InputStream content =
                format.equals("gzip") ? new GZIPInputStream(packed) : new InflaterInputStream(packed, inflater)) {
            byte[] plain = content.readNBytes(Math.max(0, maxBytes));
            if (content.read() >= 0) {
                throw ErrorCode.SITE.failure("zlib: the output is larger than the limit of " + maxBytes + " bytes");
            }
            return new String(plain, ISO_8859_1);
        } catch (IOException e) {
            throw ErrorCode.SITE.failure(
                    "zlib: " + (e.getMessage() == null ? "unexpected end of file" : e.getMessage()));
        } finally {
            inflater.end();
        }
    }

    private static final class Gzip extends GZIPOutputStream {
        Gzip(OutputStream out, int level) throws IOException {
            super(out);
            def.setLevel(level);
        }
    }
}
