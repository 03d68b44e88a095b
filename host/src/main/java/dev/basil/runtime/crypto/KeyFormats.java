package dev.basil.runtime.crypto;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.util.text.Json;
import java.io.IOException;
import java.math.BigInteger;
import java.security.InvalidKeyException;
import java.util.Arrays;
import java.util.Base64;
import java.util.Map;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.ASN1OctetString;
import org.bouncycastle.asn1.DERBitString;
import org.bouncycastle.asn1.DERNull;
import org.bouncycastle.asn1.DEROctetString;
import org.bouncycastle.asn1.pkcs.PKCSObjectIdentifiers;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.pkcs.RSAPrivateKey;
import org.bouncycastle.asn1.pkcs.RSAPublicKey;
import org.bouncycastle.asn1.sec.ECPrivateKey;
import org.bouncycastle.asn1.sec.SECObjectIdentifiers;
import org.bouncycastle.asn1.x509.AlgorithmIdentifier;
import org.bouncycastle.asn1.x509.SubjectPublicKeyInfo;
import org.bouncycastle.asn1.x9.X9ECParameters;
import org.bouncycastle.asn1.x9.X9ObjectIdentifiers;
import org.bouncycastle.crypto.ec.CustomNamedCurves;
import org.bouncycastle.crypto.params.Ed25519PrivateKeyParameters;
import org.bouncycastle.crypto.params.X25519PrivateKeyParameters;
import org.bouncycastle.math.ec.ECPoint;
import org.bouncycastle.math.ec.FixedPointCombMultiplier;
import org.bouncycastle.util.BigIntegers;

/**
 * Converts the keys of a pair between JWK, SPKI, PKCS #8 and raw bytes. It uses Bouncy Castle because the JDK can neither
 * find the public key of a private one nor check that a point is on its curve. Malformed input throws an unchecked exception.
 */
public final class KeyFormats {
    private static final int MAX_NUMBER_BYTES = 16384 / 8;
    private static final int OKP_BYTES = 32;
    private static final AlgorithmIdentifier RSA =
            new AlgorithmIdentifier(PKCSObjectIdentifiers.rsaEncryption, DERNull.INSTANCE);
    private static final Map<String, AlgorithmIdentifier> CURVES = Map.of(
            "P-256", new AlgorithmIdentifier(X9ObjectIdentifiers.id_ecPublicKey, SECObjectIdentifiers.secp256r1),
            "P-384", new AlgorithmIdentifier(X9ObjectIdentifiers.id_ecPublicKey, SECObjectIdentifiers.secp384r1),
            "P-521", new AlgorithmIdentifier(X9ObjectIdentifiers.id_ecPublicKey, SECObjectIdentifiers.secp521r1),
            "X25519", new AlgorithmIdentifier(new ASN1ObjectIdentifier("1.3.101.110")),
            "Ed25519", new AlgorithmIdentifier(new ASN1ObjectIdentifier("1.3.101.112")));

    private KeyFormats() {}

    public static ObjectNode fromSpki(byte[] der) throws IOException, InvalidKeyException {
        SubjectPublicKeyInfo info = SubjectPublicKeyInfo.getInstance(der);
        if (!isRsa(info.getAlgorithm())) {
            return fromRaw(
                    curveName(info.getAlgorithm()), info.getPublicKeyData().getOctets());
        }
        RSAPublicKey key = RSAPublicKey.getInstance(info.parsePublicKey());
        return rsaJwk(key.getModulus(), key.getPublicExponent());
    }

    public static ObjectNode fromPkcs8(byte[] der) throws IOException, InvalidKeyException {
        PrivateKeyInfo info = PrivateKeyInfo.getInstance(der);
        if (isRsa(info.getPrivateKeyAlgorithm())) {
            RSAPrivateKey key = RSAPrivateKey.getInstance(info.parsePrivateKey());
            return rsaJwk(key.getModulus(), key.getPublicExponent())
                    .put("d", text(key.getPrivateExponent()))
                    .put("p", text(key.getPrime1()))
                    .put("q", text(key.getPrime2()))
                    .put("dp", text(key.getExponent1()))
                    .put("dq", text(key.getExponent2()))
                    .put("qi", text(key.getCoefficient()));
        }
        String curve = curveName(info.getPrivateKeyAlgorithm());
        byte[] secret = isNist(curve)
                ? BigIntegers.asUnsignedByteArray(
                        parameters(curve).getCurve().getFieldElementEncodingLength(),
                        ECPrivateKey.getInstance(info.parsePrivateKey()).getKey())
                : ASN1OctetString.getInstance(info.parsePrivateKey()).getOctets();
        return fromRaw(curve, publicKeyOf(curve, secret)).put("d", text(secret));
    }

    /** Returns the JWK of a public key on a curve. A point may be compressed. */
    public static ObjectNode fromRaw(String curve, byte[] raw) throws InvalidKeyException {
        ObjectNode jwk = Json.object().put("kty", isNist(curve) ? "EC" : "OKP").put("crv", curve);
        if (!isNist(curve)) {
            return jwk.put("x", text(checkedOkp(raw)));
        }
        ECPoint point = parameters(curve).getCurve().decodePoint(raw);
        if (point.isInfinity()) {
            throw new InvalidKeyException("the point is not on the curve");
        }
        return jwk.put("x", text(point.getAffineXCoord().getEncoded()))
                .put("y", text(point.getAffineYCoord().getEncoded()));
    }

    /** Returns the public key of a JWK on a curve, as an uncompressed point if it is one. */
    public static byte[] toRaw(JsonNode jwk) throws InvalidKeyException {
        String curve = jwk.path("crv").asText();
        return isNist(curve)
                ? parameters(curve)
                        .getCurve()
                        .validatePoint(number(jwk, "x"), number(jwk, "y"))
                        .getEncoded(false)
                : checkedOkp(bytes(jwk, "x"));
    }

    public static byte[] toSpki(JsonNode jwk) throws IOException, InvalidKeyException {
        SubjectPublicKeyInfo info = isRsa(jwk)
                ? new SubjectPublicKeyInfo(RSA, new RSAPublicKey(number(jwk, "n"), number(jwk, "e")))
                : new SubjectPublicKeyInfo(CURVES.get(jwk.path("crv").asText()), toRaw(jwk));
        return info.getEncoded();
    }

    public static byte[] toPkcs8(JsonNode jwk) throws IOException, InvalidKeyException {
        if (isRsa(jwk)) {
            return new PrivateKeyInfo(RSA, rsaPrivateKey(jwk)).getEncoded();
        }
        String curve = jwk.path("crv").asText();
        byte[] publicKey = toRaw(jwk);
        if (!Arrays.equals(publicKey, publicKeyOf(curve, bytes(jwk, "d")))) {
            throw new InvalidKeyException("its private and public parts do not match");
        }
        return new PrivateKeyInfo(
                        CURVES.get(curve),
                        isNist(curve)
                                ? new ECPrivateKey(
                                        parameters(curve).getN().bitLength(),
                                        number(jwk, "d"),
                                        new DERBitString(publicKey),
                                        null)
                                : new DEROctetString(bytes(jwk, "d")))
                .getEncoded();
    }

    private static RSAPrivateKey rsaPrivateKey(JsonNode jwk) throws InvalidKeyException {
        if (!number(jwk, "p").multiply(number(jwk, "q")).equals(number(jwk, "n"))) {
            throw new InvalidKeyException("its private and public parts do not match");
        }
        return new RSAPrivateKey(
                number(jwk, "n"),
                number(jwk, "e"),
                number(jwk, "d"),
                number(jwk, "p"),
                number(jwk, "q"),
                number(jwk, "dp"),
                number(jwk, "dq"),
                number(jwk, "qi"));
    }

    private static ObjectNode rsaJwk(BigInteger modulus, BigInteger exponent) {
        return Json.object().put("kty", "RSA").put("n", text(modulus)).put("e", text(exponent));
    }

    private static byte[] publicKeyOf(String curve, byte[] secret) throws InvalidKeyException {
        if (curve.equals("Ed25519")) {
            return new Ed25519PrivateKeyParameters(secret).generatePublicKey().getEncoded();
        }
        if (curve.equals("X25519")) {
            return new X25519PrivateKeyParameters(secret).generatePublicKey().getEncoded();
        }
        BigInteger scalar = new BigInteger(1, secret);
        if (scalar.signum() == 0 || scalar.compareTo(parameters(curve).getN()) >= 0) {
            throw new InvalidKeyException("the private key is out of range");
        }
        return new FixedPointCombMultiplier()
                .multiply(parameters(curve).getG(), scalar)
                .getEncoded(false);
    }

    private static boolean isRsa(AlgorithmIdentifier identifier) {
        return identifier.getAlgorithm().equals(RSA.getAlgorithm());
    }

    private static boolean isRsa(JsonNode jwk) {
        return jwk.path("kty").asText().equals("RSA");
    }

    private static boolean isNist(String curve) {
        return curve.startsWith("P-");
    }

    private static X9ECParameters parameters(String curve) {
        return CustomNamedCurves.getByName(curve);
    }

    private static String curveName(AlgorithmIdentifier identifier) throws InvalidKeyException {
        return CURVES.entrySet().stream()
                .filter(curve -> curve.getValue().equals(identifier))
                .map(Map.Entry::getKey)
                .findAny()
                .orElseThrow(() -> new InvalidKeyException("it is of a kind that is not supported"));
    }

    private static byte[] checkedOkp(byte[] key) throws InvalidKeyException {
        if (key.length != OKP_BYTES) {
            throw new InvalidKeyException("it must have " + OKP_BYTES + " bytes");
        }
        return key;
    }

    private static BigInteger number(JsonNode jwk, String member) throws InvalidKeyException {
        return new BigInteger(1, bytes(jwk, member));
    }

    private static byte[] bytes(JsonNode jwk, String member) throws InvalidKeyException {
        byte[] bytes = Base64.getUrlDecoder()
                .decode(jwk.path(member).asText().replace('+', '-').replace('/', '_'));
        if (bytes.length == 0 || bytes.length > MAX_NUMBER_BYTES) {
            throw new InvalidKeyException("its \"" + member + "\" is missing, or is longer than 16384 bits");
        }
        return bytes;
    }

    private static String text(BigInteger number) {
        return text(BigIntegers.asUnsignedByteArray(number));
    }

    private static String text(byte[] bytes) {
        return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes);
    }
}
