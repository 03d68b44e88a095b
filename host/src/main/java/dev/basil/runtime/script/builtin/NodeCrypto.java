package dev.basil.runtime.script.builtin;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.basil.util.error.ErrorCode;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.ProviderException;
import java.util.HashMap;
import java.util.Map;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.IvParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import org.bouncycastle.crypto.generators.SCrypt;
import org.graalvm.polyglot.Value;
import org.graalvm.polyglot.proxy.Proxy;

/**
 * The host functions for what {@code node:crypto} has beyond {@code crypto.subtle}. Algorithms have their Java names, and bytes are passed as strings with one
 * byte per character.
 */
public final class NodeCrypto {
    /** This bounds the time of one call too, which a script's time limit cannot interrupt. */
    private static final long MAX_SCRYPT_BYTES = 256L << 20;

    /** The opaque handle of a cipher that is in use. */
    private record OpenCipher(Cipher cipher) implements Proxy {}

    private interface Operation {
        Object call(Value[] arguments) throws GeneralSecurityException, IOException;
    }

    private NodeCrypto() {}

    public static Map<String, HostFunction> all() {
        // A method reference would load NodeKeys at every start, and with it a signed jar that is slow to verify.
        Map<String, Operation> operations = Map.of(
                "nodeReadKey", in -> NodeKeys.read(in[0].asString()),
                "nodeGenerateKey", in -> NodeKeys.generate(in[0].asString(), in[1]),
                "nodeSign", in -> NodeKeys.sign(in),
                "nodeVerify", in -> NodeKeys.verify(in),
                "nodeScrypt",
                        in -> scrypt(
                                bytes(in[0]), bytes(in[1]), in[2].asInt(), in[3].asInt(), in[4].asInt(), in[5].asInt()),
                "nodeCipher", NodeCrypto::openCipher,
                "nodeCipherUpdate",
                        in -> {
                            byte[] output =
                                    in[0].<OpenCipher>asProxyObject().cipher().update(bytes(in[1]));
                            return output == null ? "" : text(output);
                        },
                "nodeCipherFinal",
                        in -> text(in[0].<OpenCipher>asProxyObject().cipher().doFinal(bytes(in[1]))));
        Map<String, HostFunction> functions = new HashMap<>();
        operations.forEach((name, operation) -> functions.put(name, in -> call(operation, in)));
        return functions;
    }

    private static Object call(Operation operation, Value[] arguments) {
        try {
            return operation.call(arguments);
        } catch (GeneralSecurityException
                | IOException
                | IllegalArgumentException
                | IllegalStateException
                | ProviderException e) {
            throw ErrorCode.SITE.failure("crypto: " + e.getMessage());
        }
    }

    private static String scrypt(byte[] password, byte[] salt, int cost, int blockSize, int parallelism, int length) {
        if (128.0 * cost * blockSize * parallelism > MAX_SCRYPT_BYTES) {
            throw new IllegalArgumentException(
                    "scrypt is limited to " + (MAX_SCRYPT_BYTES >> 20) + " MB for 128 * N * r * p");
        }
        return text(SCrypt.generate(password, salt, cost, blockSize, parallelism, length));
    }

    /** Takes the transformation, whether to encrypt, the key, the IV, the tag's length and the additional data. */
    private static OpenCipher openCipher(Value[] in) throws GeneralSecurityException {
        String transformation = in[0].asString();
        Cipher cipher = Cipher.getInstance(transformation);
        int mode = in[1].asBoolean() ? Cipher.ENCRYPT_MODE : Cipher.DECRYPT_MODE;
        SecretKeySpec key = new SecretKeySpec(bytes(in[2]), transformation.replaceFirst("[/-].*", ""));
        if (transformation.contains("ECB")) {
            cipher.init(mode, key);
        } else if (transformation.contains("GCM")) {
            cipher.init(mode, key, new GCMParameterSpec(in[4].asInt() * 8, bytes(in[3])));
        } else {
            cipher.init(mode, key, new IvParameterSpec(bytes(in[3])));
        }
        if (!in[5].asString().isEmpty()) {
            cipher.updateAAD(bytes(in[5]));
        }
        return new OpenCipher(cipher);
    }

    static byte[] bytes(Value text) {
        return text.asString().getBytes(ISO_8859_1);
    }

    public static String text(byte[] bytes) {
        return new String(bytes, ISO_8859_1);
    }
}
