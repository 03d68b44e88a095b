package dev.basil.runtime.crypto;

import java.io.ByteArrayOutputStream;
import java.security.GeneralSecurityException;
import java.util.Arrays;
import javax.crypto.KeyAgreement;
import javax.crypto.Mac;

/** Derives bytes from a secret or from two keys. Java 17 has no HKDF, and its PBKDF2 takes only text as a password. */
public final class Derivations {
    /** This many take a few seconds, and are several times what is recommended for a password. */
    private static final long MAX_ITERATIONS = 5_000_000;

    private static final int MAX_BLOCKS = 255;

    private Derivations() {}

    /** Returns the whole secret that ECDH or X25519 gives. */
    public static byte[] agree(Algorithm algorithm, byte[] privateKey, byte[] publicKey)
            throws GeneralSecurityException {
        KeyAgreement agreement = KeyAgreement.getInstance(algorithm.name());
        agreement.init(algorithm.privateKey(privateKey));
        agreement.doPhase(algorithm.publicKey(publicKey), true);
        return agreement.generateSecret();
    }

    /** Returns {@code length} bytes by PBKDF2 (RFC 8018) or HKDF (RFC 5869). */
    public static byte[] derive(Algorithm algorithm, byte[] secret, int length) throws GeneralSecurityException {
        int blockBytes = algorithm.hmac(secret).getMacLength();
        if (length > MAX_BLOCKS * blockBytes) {
            throw new GeneralSecurityException("at most " + MAX_BLOCKS * blockBytes * 8 + " bits can be derived");
        }
        int blocks = (length + blockBytes - 1) / blockBytes;
        return Arrays.copyOf(
                algorithm.name().equals("HKDF") ? hkdf(algorithm, secret, blocks) : pbkdf2(algorithm, secret, blocks),
                length);
    }

    private static byte[] hkdf(Algorithm algorithm, byte[] secret, int blocks) throws GeneralSecurityException {
        Mac mac = algorithm.hmac(algorithm.hmac(algorithm.bytes("salt")).doFinal(secret));
        byte[] info = algorithm.bytes("info");
        ByteArrayOutputStream derived = new ByteArrayOutputStream();
        byte[] block = {};
        for (int number = 1; number <= blocks; number++) {
            mac.update(block);
            mac.update(info);
            block = mac.doFinal(new byte[] {(byte) number});
            derived.writeBytes(block);
        }
        return derived.toByteArray();
    }

    private static byte[] pbkdf2(Algorithm algorithm, byte[] password, int blocks) throws GeneralSecurityException {
        long iterations = algorithm.number("iterations");
        long allowed = MAX_ITERATIONS / Math.max(1, blocks);
        if (iterations < 1 || iterations > allowed) {
            throw new GeneralSecurityException("for this length, the iterations are from 1 to " + allowed);
        }
        Mac mac = algorithm.hmac(password);
        byte[] salt = algorithm.bytes("salt");
        ByteArrayOutputStream derived = new ByteArrayOutputStream();
        for (int number = 1; number <= blocks; number++) {
            mac.update(salt);
            byte[] link = {0, 0, 0, (byte) number};
            byte[] block = new byte[mac.getMacLength()];
            for (long round = 0; round < iterations; round++) {
                link = mac.doFinal(link);
                for (int i = 0; i < block.length; i++) {
                    block[i] = (byte) (block[i] ^ link[i]);
                }
            }
            derived.writeBytes(block);
        }
        return derived.toByteArray();
    }
}
