package dev.basil.runtime.crypto;

import com.fasterxml.jackson.databind.JsonNode;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.spec.MGF1ParameterSpec;
import java.security.spec.PKCS8EncodedKeySpec;
import java.security.spec.X509EncodedKeySpec;
import java.util.HexFormat;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** An algorithm of Web Crypto, with the parameters of the key and of the operation. Bytes are given in hexadecimal. */
public record Algorithm(JsonNode parameters) {
    String name() {
        return text("name");
    }

    String text(String parameter) {
        return parameters.path(parameter).asText();
    }

    long number(String parameter) {
        return parameters.path(parameter).asLong();
    }

    byte[] bytes(String parameter) {
        return HexFormat.of().parseHex(text(parameter));
    }

    String hash() {
        return parameters.at("/hash/name").asText();
    }

    /** Returns the hash as it is spelt within the name of another of Java's algorithms, such as SHA256withRSA. */
    String shortHash() {
        return hash().replace("SHA-", "SHA");
    }

    MGF1ParameterSpec maskHash() {
        return new MGF1ParameterSpec(hash());
    }

    /** Java refuses an empty key. HMAC pads a key with zeros, so one zero byte gives the same result. */
    Mac hmac(byte[] key) throws GeneralSecurityException {
        Mac mac = Mac.getInstance("Hmac" + shortHash());
        mac.init(new SecretKeySpec(key.length == 0 ? new byte[1] : key, mac.getAlgorithm()));
        return mac;
    }

    /** Returns Java's name for the kind of key pair. */
    String keyKind() {
        if (name().startsWith("RSA")) {
            return "RSA";
        }
        return name().startsWith("EC") ? "EC" : name();
    }

    PublicKey publicKey(byte[] spki) throws GeneralSecurityException {
        return KeyFactory.getInstance(keyKind()).generatePublic(new X509EncodedKeySpec(spki));
    }

    PrivateKey privateKey(byte[] pkcs8) throws GeneralSecurityException {
        return KeyFactory.getInstance(keyKind()).generatePrivate(new PKCS8EncodedKeySpec(pkcs8));
    }
}
