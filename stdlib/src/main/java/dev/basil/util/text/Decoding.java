package dev.basil.util.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Turns bytes into text in the same way for every file and body. */
public final class Decoding {
    public static final char BYTE_ORDER_MARK = 0xFEFF;

    private Decoding() {}

    /**
     * Decodes by the byte-order mark if there is one, else by the declared charset, else as UTF-8.
     *
     * @throws Failure if the bytes are not valid in that charset, since a guess could corrupt them silently
     */
    public static String text(byte[] bytes, @Nullable Charset declared) {
        Charset charset = charsetOf(bytes, declared);
        ByteBuffer input = ByteBuffer.wrap(bytes);
        try {
            String text = charset.newDecoder().decode(input).toString();
            return !text.isEmpty() && text.charAt(0) == BYTE_ORDER_MARK ? text.substring(1) : text;
        } catch (CharacterCodingException e) {
            long line = new String(bytes, 0, input.position(), charset)
                            .chars()
                            .filter(c -> c == '\n')
                            .count()
                    + 1;
            throw ErrorCode.INVALID_BODY.failure(
                    "The text is not valid " + charset.name() + " on line " + line + "; save or send it as UTF-8");
        }
    }

    /** Reads a source or settings file, and converts every line ending to LF. */
    public static String file(Path file) throws IOException {
        return text(Files.readAllBytes(file), null).replace("\r\n", "\n").replace('\r', '\n');
    }

    /** Returns the charset detected from the first bytes, or else the declared one, or else UTF-8. */
    public static Charset charsetOf(byte[] bytes, @Nullable Charset declared) {
        if (startsWith(bytes, 0xEF, 0xBB, 0xBF)) {
            return UTF_8;
        }
        if (startsWith(bytes, 0xFF, 0xFE, 0, 0) || startsWith(bytes, 0, 0, 0xFE, 0xFF)) {
            return Charset.forName("UTF-32");
        }
        if (startsWith(bytes, 0xFF, 0xFE) || startsWith(bytes, 0xFE, 0xFF)) {
            return StandardCharsets.UTF_16;
        }
        // In UTF-16 without a byte-order mark, the zero byte of the first character reveals the byte order.
        boolean mayBeWide = declared == null || declared.equals(StandardCharsets.UTF_16);
        if (mayBeWide && bytes.length >= 2 && bytes.length % 2 == 0 && (bytes[0] == 0) != (bytes[1] == 0)) {
            return bytes[0] == 0 ? StandardCharsets.UTF_16BE : StandardCharsets.UTF_16LE;
        }
        return requireNonNullElse(declared, UTF_8);
    }

    private static boolean startsWith(byte[] bytes, int... prefix) {
        return bytes.length >= prefix.length
                && IntStream.range(0, prefix.length).allMatch(i -> bytes[i] == (byte) prefix[i]);
    }
}
