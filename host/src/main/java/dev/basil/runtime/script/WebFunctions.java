package dev.basil.runtime.script;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.basil.util.text.Secrets;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/** The Java side of the web globals. Bytes are passed as strings with one byte per character. */
final class WebFunctions {
    private WebFunctions() {}

    static String random(int count) {
        return text(Secrets.bytes(count));
    }

    /** Returns the hash of the data or, if a key is given, its HMAC. */
    static String digest(String hash, @Nullable String key, String data) {
        try {
            if (key == null) {
                return text(MessageDigest.getInstance(hash).digest(bytes(data)));
            }
            Mac mac = Mac.getInstance("Hmac" + hash.replace("-", ""));
            mac.init(new SecretKeySpec(bytes(key), mac.getAlgorithm()));
            return text(mac.doFinal(bytes(data)));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    private static byte[] bytes(String text) {
        return text.getBytes(ISO_8859_1);
    }

    private static String text(byte[] bytes) {
        return new String(bytes, ISO_8859_1);
    }
}
