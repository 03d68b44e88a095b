package dev.basil.runtime.crypto;

import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.PublicKey;
import java.security.Signature;
import java.security.SignatureException;
import java.security.interfaces.ECKey;
import java.security.spec.PSSParameterSpec;

/** Signs and verifies with HMAC, RSA, ECDSA and Ed25519. */
public final class Signatures {
    private static final int ED25519_BYTES = 64;

    private Signatures() {}

    public static byte[] sign(Algorithm algorithm, byte[] key, byte[] data) throws GeneralSecurityException {
        if (algorithm.name().equals("HMAC")) {
            return algorithm.hmac(key).doFinal(data);
        }
        Signature signer = signature(algorithm);
        signer.initSign(algorithm.privateKey(key));
        signer.update(data);
        return signer.sign();
    }

    /** Returns false for a signature that is malformed, too. An HMAC is compared in constant time. */
    public static boolean verify(Algorithm algorithm, byte[] key, byte[] signature, byte[] data)
            throws GeneralSecurityException {
        if (algorithm.name().equals("HMAC")) {
            return MessageDigest.isEqual(sign(algorithm, key, data), signature);
        }
        PublicKey publicKey = algorithm.publicKey(key);
        Signature verifier = signature(algorithm);
        verifier.initVerify(publicKey);
        verifier.update(data);
        try {
            return hasItsLength(algorithm, publicKey, signature) && verifier.verify(signature);
        } catch (SignatureException malformed) {
            return false;
        }
    }

    /** Some versions of Java accept a signature on a curve that has been shortened or padded. */
    private static boolean hasItsLength(Algorithm algorithm, PublicKey key, byte[] signature) {
        if (key instanceof ECKey curved) {
            return signature.length == 2 * ((curved.getParams().getOrder().bitLength() + 7) / 8);
        }
        return !algorithm.name().equals("Ed25519") || signature.length == ED25519_BYTES;
    }

    private static Signature signature(Algorithm algorithm) throws GeneralSecurityException {
        return switch (algorithm.name()) {
            case "RSASSA-PKCS1-v1_5" -> Signature.getInstance(algorithm.shortHash() + "withRSA");
            case "ECDSA" -> Signature.getInstance(algorithm.shortHash() + "withECDSAinP1363Format");
            case "RSA-PSS" -> {
                Signature pss = Signature.getInstance("RSASSA-PSS");
                int salt = Math.toIntExact(algorithm.number("saltLength"));
                pss.setParameter(new PSSParameterSpec(
                        algorithm.hash(), "MGF1", algorithm.maskHash(), salt, PSSParameterSpec.TRAILER_FIELD_BC));
                yield pss;
            }
            default -> Signature.getInstance(algorithm.name());
        };
    }
}
