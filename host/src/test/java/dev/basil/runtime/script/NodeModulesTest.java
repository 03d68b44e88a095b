package dev.basil.runtime.script;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Backend;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NodeModulesTest {
    @AutoClose
    private static final TestSite SITE = new TestSite(Backend.SQLITE);

    @BeforeAll
    static void start() {
        SITE.setting("env", "{ GREETING: hello }")
                .setting("limits", "{ handler_time: 60s }")
                .file("outside.js", "module.exports = 'outside';")
                .file("outside.json", "{}")
                .module("run.js", """
                        import assert from "node:assert";
                        import { AsyncLocalStorage } from "node:async_hooks";
                        import { spawn } from "child_process";
                        import crypto, { createDiffieHellman, createHash } from "node:crypto";
                        import { EventEmitter, on, once } from "events";
                        import fs, { readFileSync } from "node:fs";
                        import { createRequire } from "node:module";
                        import * as net from "node:net";
                        import { Readable } from "node:stream";
                        import { pipeline } from "node:stream/promises";
                        import util from "node:util";
                        import zlib from "node:zlib";
                        const require = createRequire(import.meta.url);
                        const key = Buffer.alloc(32, 1), iv = Buffer.alloc(16, 2), connect = () => net.connect();
                        const seal = (name, text, nonce = iv) => {
                          const cipher = crypto.createCipheriv(name, key, nonce);
                          return [cipher.update(text, "utf8", "base64") + cipher.final("base64"), cipher];
                        };
                        const open = (name, [sealed, cipher], nonce = iv) => {
                          const decipher = crypto.createDecipheriv(name, key, nonce).setAuthTag(cipher.getAuthTag());
                          return decipher.update(sealed, "base64", "utf8") + decipher.final("utf8");
                        };
                        const signs = (type, hash, options) => {
                          const pair = crypto.generateKeyPairSync(type, { modulusLength: 1024, namedCurve: "P-256" });
                          const pem = pair.privateKey.export({ type: "pkcs8", format: "pem" });
                          const signature = crypto.sign(hash, key, { key: pem, ...options });
                          return [key, iv].map((data) => crypto.verify(hash, data, { key: pair.publicKey, ...options }, signature));
                        };
                        export const post = api.public(async (req) => {
                          try { return String(await eval(req.text())); } catch (error) { return `${error.name}: ${error.message}`; }
                        });
                        """)
                .start();
    }

    /** Node 20 gives the same answers. */
    @ParameterizedTest
    @CsvSource(delimiterString = " ==> ", quoteCharacter = '~', textBlock = """
            ["base64", "base64url", "hex", "latin1"].map((name) => Buffer.from("é?>>").toString(name)) ==> w6k/Pj4=,w6k_Pj4,c3a93f3e3e,Ã©?>>
            [Buffer.from("w6k_ Pj4=x", "base64"), Buffer.from("6162z", "hex"), Buffer.from("a€", "utf16le").toString("ucs2")] ==> é?>>,ab,a€
            [Buffer.alloc(3).write("a€"), Buffer.byteLength("a€"), Buffer.from("abcd").subarray(1).toString("utf8", 1), Buffer.alloc(3, "ab")] ==> 1,4,cd,aba
            Buffer.from(Buffer.alloc(2e6, 7).toString("base64"), "base64").length ==> 2000000
            [Buffer.from("abcd").fill(65, 1, 3), key.equals(Buffer.alloc(32, 1)), Buffer.compare(iv, key)] ==> aAAd,true,1
            const jwk = crypto.generateKeyPairSync("ed25519").privateKey.export({ format: "jwk" }); crypto.createPublicKey({ key: jwk, format: "jwk" }).export({ format: "jwk" }).x === jwk.x ==> true
            crypto.createHmac("sha3-256", "k").digest().length + crypto.hash("sha512-256", "").slice(0, 8) ==> 32c672b8d1
            const rsa = crypto.generateKeyPairSync("rsa", { modulusLength: 1024 }), oaepHash = "sha256"; crypto.privateDecrypt({ key: rsa.privateKey, oaepHash }, crypto.publicEncrypt({ key: rsa.publicKey, oaepHash }, Buffer.from("é"))) ==> é
            const traced = { name: "Own", message: "text" }; Error.captureStackTrace(traced); traced.stack.startsWith("Own: text") ==> true
            Error.prepareStackTrace = (error, frames) => frames; const frames = new Error().stack; delete Error.prepareStackTrace; frames.some((frame) => frame.getFunction()) ==> false
            Buffer.from("a").toString("rot13") ==> TypeError: Unknown encoding: rot13
            createHash("md5").update("a").update(Buffer.from("bc")).digest("hex") ==> 900150983cd24fb0d6963f7d28e17f72
            crypto.createHmac("sha1", "").digest("hex") ==> fbdb1d1b18aa6c08324b7d64b71fb76370690e1d
            crypto.pbkdf2Sync("password", "salt", 2, 22, "sha1").toString("hex").slice(0, 40) ==> ea6c014dc72d6f8ccd1ed92ace1d41f0d8de8957
            util.promisify(crypto.scrypt)("", "", 8, { N: 16, r: 1 }).then((made) => made.toString("hex")) ==> 77d6576238657b20
            Buffer.from(crypto.hkdfSync("sha256", Buffer.alloc(22, 11), "", "", 8)).toString("hex") ==> 8da4e775a563c18f
            [crypto.timingSafeEqual(key, key), crypto.timingSafeEqual(iv, key.subarray(16)), crypto.randomBytes(70000).length, crypto.randomInt(4, 5)] ==> true,false,70000,4
            seal("aes-256-cbc", "seventeen letters")[0] ==> S7z6Nyjvn4aErzxyY2gh6PuubPTWcwlUjzw2qYpW2Qo=
            open("aes-256-gcm", seal("aes-256-gcm", "€".repeat(12))) ==> €€€€€€€€€€€€
            open("chacha20-poly1305", seal("chacha20-poly1305", "é", iv.subarray(4)), iv.subarray(4)) ==> é
            [signs("rsa", "sha256"), signs("rsa", "sha256", { padding: 6 }), signs("ec", "sha384"), signs("ed25519", null)] ==> true,false,true,false,true,false,true,false
            zlib.unzipSync(zlib.gzipSync("dill")) + zlib.inflateRawSync(zlib.deflateRawSync("mint", { level: 9 })) ==> dillmint
            pipeline(Readable.from(["a", "b"]), zlib.createGzip(), zlib.createGunzip(), require("stream/consumers").text) ==> ab
            const e = new EventEmitter(); setImmediate(() => e.emit("x", 1, 2)); Promise.all([once(e, "x"), on(e, "x").next().then((n) => n.value)]) ==> 1,2,1,2
            const store = new AsyncLocalStorage(); Promise.all([9, 1].map((n) => store.run(n, () => require("timers/promises").setTimeout(n).then(() => store.getStore())))) ==> 9,1
            [util.format("%s=%d", "a", 1, { b: "c" }), util.types.isDate(new Date()), util.isDeepStrictEqual(new Set([1]), new Set([2]))] ==> a=1 { b: 'c' },true,false
            [require("path").join("/a", "../b.txt"), JSON.stringify(require("querystring").parse("a=1&a=%&b=c+%C3%A9"))] ==> /b.txt,{"a":["1","%"],"b":"c é"}
            const url = require("url"); [url.parse("/a?b=1", true).query.b, url.parse("http://u@A.b:1?c#d").href, url.resolve("/a/b", "c")] ==> 1,http://u@a.b:1/?c#d,/a/c
            new (require("string_decoder").StringDecoder)().write(Buffer.from("a€").subarray(0, 2)) ==> a
            assert.throws(() => assert.deepStrictEqual(new Map([[1, 2]]), new Map([[1, "2"]])), { code: "ERR_ASSERTION" }) ==> undefined
            assert.rejects(async () => {}) ==> AssertionError: Missing expected rejection.
            """)
    void aBuiltInModuleBehavesAsInNode(String script, String result) {
        assertThat(run(script)).isEqualTo(result);
    }

    @ParameterizedTest
    @CsvSource(delimiterString = " ==> ", quoteCharacter = '~', textBlock = """
            JSON.stringify([process.env, process.versions, global === globalThis]) ==> [{"GREETING":"hello"},{},true]
            readFileSync("basil.yaml") ==> Error: fs.readFileSync is not available in Basil: scripts cannot reach files
            fs.promises.readFile("basil.yaml") ==> Error: fs.promises.readFile is not available in Basil
            connect() ==> Error: net.connect is not available in Basil
            spawn("true") ==> Error: child_process.spawn is not available in Basil
            require("http").createServer() ==> Error: http.createServer is not available in Basil
            new WebSocket("ws://127.0.0.1") ==> Error: WebSocket is not available in Basil
            const os = require("os"); [os.platform(), os.arch(), os.hostname(), os.homedir()] ==> linux,x64,localhost,/
            require("os").userInfo() ==> Error: os.userInfo is not available in Basil
            process.exit() ==> Error: process.exit is not available in Basil
            createDiffieHellman() ==> Error: crypto.createDiffieHellman is not available in Basil: only a part of that module
            require("../../outside.js") ==> Error: Cannot import outside.js: modules must be inside the site's folder
            require("../../outside.json") ==> Error: Cannot import outside.json: modules must be inside the site's folder
            require("../../basil.yaml") ==> Error: Cannot import basil.yaml: modules must be inside the site's folder
            require("java.lang.System") ==> Error: Cannot import "java.lang.System": there is no such package
            zlib.gunzipSync(zlib.gzipSync(Buffer.alloc(9)), { maxOutputLength: 8 }) ==> Error: zlib: the output is larger than the limit of 8 bytes
            zlib.gunzipSync(zlib.gzipSync("cut").subarray(0, 12)) ==> Error: zlib: the compressed data ends too soon
            crypto.pbkdf2Sync("a", "b", 1e9, 8, "sha1") ==> Error: for this length, the iterations are from 1 to 5000000
            crypto.scryptSync("a", "b", 8, { N: 2 ** 30 }) ==> Error: crypto: scrypt is limited to 256 MB
            crypto.createPublicKey("text") ==> Error: crypto: expected a PEM key
            open("aes-256-gcm", ["AAAA", seal("aes-256-gcm", "abc")[1]]) ==> Error: crypto: Tag mismatch
            """)
    void theMachineIsOutOfReachAndWorkIsBounded(String script, String result) {
        assertThat(run(script)).startsWith(result);
    }

    private static String run(String script) {
        return SITE.anonymous()
                .send("POST", "/api/run", "text/plain", script.getBytes(UTF_8))
                .expect(200)
                .text();
    }
}
