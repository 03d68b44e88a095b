package dev.basil.runtime.script.builtin;

import static dev.basil.runtime.script.builtin.NodeCrypto.bytes;
import static dev.basil.runtime.script.builtin.NodeCrypto.text;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.util.text.Json;
import java.io.IOException;
import java.io.StringReader;
import java.security.GeneralSecurityException;
import java.security.InvalidKeyException;
import java.security.KeyFactory;
import java.security.KeyPairGenerator;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.SignatureException;
import java.security.spec.ECGenParameterSpec;
import java.security.spec.MGF1ParameterSpec;
import java.security.spec.PKCS8EncodedKeySpec;
import java.security.spec.PSSParameterSpec;
import java.security.spec.X509EncodedKeySpec;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.x509.SubjectPublicKeyInfo;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.crypto.params.AsymmetricKeyParameter;
import org.bouncycastle.crypto.params.ECPrivateKeyParameters;
import org.bouncycastle.crypto.params.ECPublicKeyParameters;
import org.bouncycastle.crypto.params.Ed25519PrivateKeyParameters;
import org.bouncycastle.crypto.params.Ed25519PublicKeyParameters;
import org.bouncycastle.crypto.params.RSAKeyParameters;
import org.bouncycastle.crypto.params.RSAPrivateCrtKeyParameters;
import org.bouncycastle.crypto.util.PrivateKeyFactory;
import org.bouncycastle.crypto.util.PublicKeyFactory;
import org.bouncycastle.crypto.util.SubjectPublicKeyInfoFactory;
import org.bouncycastle.openssl.PEMKeyPair;
import org.bouncycastle.openssl.PEMParser;
import org.graalvm.polyglot.Value;

/**
 * The asymmetric keys and signatures of {@code node:crypto}. A key is described as JSON with its {@code algorithm}, its size
 * in {@code bits}, its public half as {@code spki} and, if it is private, its {@code pkcs8}.
 */
final class NodeKeys {
    private static final int MAX_RSA_BITS = 4096;

    private NodeKeys() {}

    static String read(String pem) throws IOException, GeneralSecurityException {
        try (PEMParser parser = new PEMParser(new StringReader(pem))) {
            for (Object entry = parser.readObject(); entry != null; entry = parser.readObject()) {
                if (entry instanceof PEMKeyPair pair) {
                    return describe(pair.getPrivateKeyInfo());
                } else if (entry instanceof PrivateKeyInfo key) {
                    return describe(key);
                } else if (entry instanceof SubjectPublicKeyInfo key) {
                    return describe(key).toString();
                } else if (entry instanceof X509CertificateHolder certificate) {
                    return describe(certificate.getSubjectPublicKeyInfo()).toString();
                }
            }
        }
        throw new InvalidKeyException("expected a PEM key that has no passphrase, or a certificate");
    }

    static String generate(String algorithm, Value size) throws IOException, GeneralSecurityException {
        KeyPairGenerator generator = KeyPairGenerator.getInstance(algorithm);
        if (algorithm.equals("RSA")) {
            if (!size.fitsInInt() || size.asInt() > MAX_RSA_BITS) {
                throw new InvalidKeyException("modulusLength must be a number of at most " + MAX_RSA_BITS);
            }
            generator.initialize(size.asInt());
        } else if (algorithm.equals("EC")) {
            generator.initialize(new ECGenParameterSpec(size.asString()));
        }
        return describe(PrivateKeyInfo.getInstance(
                generator.generateKeyPair().getPrivate().getEncoded()));
    }

    private static String describe(PrivateKeyInfo key) throws IOException, GeneralSecurityException {
        return describe(SubjectPublicKeyInfoFactory.createSubjectPublicKeyInfo(
                        publicHalf(PrivateKeyFactory.createKey(key))))
                .put("pkcs8", text(key.getEncoded()))
                .toString();
    }

    private static ObjectNode describe(SubjectPublicKeyInfo info) throws IOException, GeneralSecurityException {
        ObjectNode json = Json.object().put("spki", text(info.getEncoded()));
        AsymmetricKeyParameter key = PublicKeyFactory.createKey(info);
        if (key instanceof RSAKeyParameters rsa) {
            return json.put("algorithm", "RSA").put("bits", rsa.getModulus().bitLength());
        } else if (key instanceof ECPublicKeyParameters ec) {
            return json.put("algorithm", "EC")
                    .put("bits", ec.getParameters().getCurve().getFieldSize());
        } else if (key instanceof Ed25519PublicKeyParameters) {
            return json.put("algorithm", "Ed25519");
        }
        throw unsupported();
    }

    private static AsymmetricKeyParameter publicHalf(AsymmetricKeyParameter key) throws InvalidKeyException {
        if (key instanceof RSAPrivateCrtKeyParameters rsa) {
            return new RSAKeyParameters(false, rsa.getModulus(), rsa.getPublicExponent());
        } else if (key instanceof ECPrivateKeyParameters ec) {
            return new ECPublicKeyParameters(ec.getParameters().getG().multiply(ec.getD()), ec.getParameters());
        } else if (key instanceof Ed25519PrivateKeyParameters edwards) {
            return edwards.generatePublicKey();
        }
        throw unsupported();
    }

    private static InvalidKeyException unsupported() {
        return new InvalidKeyException("only RSA, EC and Ed25519 keys are supported");
    }

    /** Takes what {@link #signature} does, and then the key's algorithm, the key and the data. */
    static String sign(Value[] in) throws GeneralSecurityException {
        PrivateKey key =
                KeyFactory.getInstance(in[3].asString()).generatePrivate(new PKCS8EncodedKeySpec(bytes(in[4])));
        Signature signature = signature(in);
        signature.initSign(key);
        signature.update(bytes(in[5]));
        return text(signature.sign());
    }

    /** Takes what {@link #sign} does, and then the signature. */
    static boolean verify(Value[] in) throws GeneralSecurityException {
        PublicKey key = KeyFactory.getInstance(in[3].asString()).generatePublic(new X509EncodedKeySpec(bytes(in[4])));
        Signature signature = signature(in);
        signature.initVerify(key);
        signature.update(bytes(in[5]));
        try {
            return signature.verify(bytes(in[6]));
        } catch (SignatureException malformed) {
            return false;
        }
    }

    /** Takes the signature's algorithm and, for PSS, the hash and the salt's length. */
    private static Signature signature(Value[] in) throws GeneralSecurityException {
        Signature signature = Signature.getInstance(in[0].asString());
        if (in[0].asString().equals("RSASSA-PSS")) {
            String hash = in[1].asString();
            signature.setParameter(new PSSParameterSpec(hash, "MGF1", new MGF1ParameterSpec(hash), in[2].asInt(), 1));
        }
        return signature;
    }
}
