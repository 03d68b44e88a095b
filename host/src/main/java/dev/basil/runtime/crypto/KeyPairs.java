package dev.basil.runtime.crypto;

import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.KeyPairGenerator;
import java.security.spec.ECGenParameterSpec;
import java.security.spec.RSAKeyGenParameterSpec;

/** Generates key pairs. */
public final class KeyPairs {
    /** A longer key can take minutes to find. */
    private static final int MAX_RSA_BITS = 4096;

    private KeyPairs() {}

    /** Returns the private key of a new pair as PKCS #8, from which the public key follows. */
    public static byte[] generate(Algorithm algorithm) throws GeneralSecurityException {
        KeyPairGenerator generator = KeyPairGenerator.getInstance(algorithm.keyKind());
        if (algorithm.keyKind().equals("RSA")) {
            generator.initialize(rsa(algorithm));
        } else if (algorithm.keyKind().equals("EC")) {
            generator.initialize(new ECGenParameterSpec("NIST " + algorithm.text("namedCurve")));
        }
        return generator.generateKeyPair().getPrivate().getEncoded();
    }

    private static RSAKeyGenParameterSpec rsa(Algorithm algorithm) throws GeneralSecurityException {
        long bits = algorithm.number("modulusLength");
        BigInteger exponent = new BigInteger(1, algorithm.bytes("publicExponent"));
        if (bits > MAX_RSA_BITS) {
            throw new GeneralSecurityException("a new RSA key has at most " + MAX_RSA_BITS + " bits");
        }
        if (!exponent.equals(RSAKeyGenParameterSpec.F4) && !exponent.equals(RSAKeyGenParameterSpec.F0)) {
            throw new GeneralSecurityException("the public exponent is 65537 or 3");
        }
        return new RSAKeyGenParameterSpec((int) bits, exponent);
    }
}
