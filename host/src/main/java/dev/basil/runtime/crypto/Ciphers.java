package dev.basil.runtime.crypto;

import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.Key;
import java.security.spec.AlgorithmParameterSpec;
import java.util.Arrays;
import javax.crypto.BadPaddingException;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.IvParameterSpec;
import javax.crypto.spec.OAEPParameterSpec;
import javax.crypto.spec.PSource;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/** Encrypts or decrypts with AES and RSA-OAEP. */
public record Ciphers(Algorithm algorithm, boolean encrypts) {
    private static final int BLOCK_BYTES = 16;

    public byte[] apply(byte[] key, byte[] data) throws GeneralSecurityException {
        try {
            return switch (algorithm.name()) {
                case "RSA-OAEP" -> oaep(key).doFinal(data);
                case "AES-GCM" -> gcm(key).doFinal(data);
                case "AES-CBC" -> cbc(key, data);
                case "AES-CTR" -> ctr(key, data);
                default -> aes("KW/NoPadding", key, null).doFinal(data);
            };
        } catch (BadPaddingException e) {
            // The message is the same for every cause, since the cause can tell an attacker about the plain text.
            throw encrypts ? e : new GeneralSecurityException("the key is wrong, or the data has been changed", e);
        }
    }

    private Cipher oaep(byte[] key) throws GeneralSecurityException {
        PSource label = new PSource.PSpecified(algorithm.bytes("label"));
        return cipher(
                "RSA/ECB/OAEPPadding",
                encrypts ? algorithm.publicKey(key) : algorithm.privateKey(key),
                new OAEPParameterSpec(algorithm.hash(), "MGF1", algorithm.maskHash(), label));
    }

    private Cipher gcm(byte[] key) throws GeneralSecurityException {
        int tagBits = algorithm.parameters().path("tagLength").asInt(128);
        Cipher cipher = aes("GCM/NoPadding", key, new GCMParameterSpec(tagBits, algorithm.bytes("iv")));
        cipher.updateAAD(algorithm.bytes("additionalData"));
        return cipher;
    }

    private byte[] cbc(byte[] key, byte[] data) throws GeneralSecurityException {
        if (!encrypts && data.length == 0) {
            throw new BadPaddingException();
        }
        return aes("CBC/PKCS5Padding", key, new IvParameterSpec(algorithm.bytes("iv")))
                .doFinal(data);
    }

    /** Only the last {@code length} bits of the block count, and they wrap around. Java would carry into the others. */
    private byte[] ctr(byte[] key, byte[] data) throws GeneralSecurityException {
        byte[] counter = algorithm.bytes("counter");
        long bits = algorithm.number("length");
        if (counter.length != BLOCK_BYTES || bits < 1 || bits > 128) {
            throw new GeneralSecurityException("the counter has 16 bytes, and its length is from 1 to 128 bits");
        }
        BigInteger blockBytes = BigInteger.valueOf(BLOCK_BYTES);
        BigInteger size = BigInteger.valueOf(data.length);
        BigInteger values = BigInteger.ONE.shiftLeft((int) bits);
        if (size.compareTo(values.multiply(blockBytes)) > 0) {
            throw new GeneralSecurityException("the data is too long for the counter, which would repeat");
        }
        BigInteger start = new BigInteger(1, counter).mod(values);
        int beforeWrap = values.subtract(start).multiply(blockBytes).min(size).intValue();
        byte[] wrapped = Arrays.copyOf(counter, BLOCK_BYTES);
        for (int bit = 0; bit < bits; bit++) {
            wrapped[BLOCK_BYTES - 1 - bit / 8] &= (byte) ~(1 << (bit % 8));
        }
        byte[] output = new byte[data.length];
        aes("CTR/NoPadding", key, new IvParameterSpec(counter)).doFinal(data, 0, beforeWrap, output, 0);
        aes("CTR/NoPadding", key, new IvParameterSpec(wrapped))
                .doFinal(data, beforeWrap, data.length - beforeWrap, output, beforeWrap);
        return output;
    }

    private Cipher aes(String mode, byte[] key, @Nullable AlgorithmParameterSpec parameters)
            throws GeneralSecurityException {
        return cipher("AES/" + mode, new SecretKeySpec(key, "AES"), parameters);
    }

    private Cipher cipher(String transformation, Key key, @Nullable AlgorithmParameterSpec parameters)
            throws GeneralSecurityException {
        Cipher cipher = Cipher.getInstance(transformation);
        cipher.init(encrypts ? Cipher.ENCRYPT_MODE : Cipher.DECRYPT_MODE, key, parameters);
        return cipher;
    }
}
