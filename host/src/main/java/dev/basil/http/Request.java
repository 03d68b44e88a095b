package dev.basil.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.basil.syntax.Param;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * A request whose body has been read.
 *
 * @param id names the request in the log and in the response
 * @param path the path as it was sent, still percent-encoded
 * @param query the text after the question mark, as it was sent
 */
public record Request(
        String id, String method, String path, String query, RequestHeaders headers, Body body, String ip) {

    /** The decoded pairs of the query string, in order. */
    public List<Param> params() {
        return UrlEncoding.pairs(query, UTF_8);
    }

    public Optional<String> param(String name) {
        return params().stream()
                .filter(param -> param.name().equals(name))
                .map(Param::value)
                .findFirst();
    }

    public Optional<String> header(String name) {
        return headers.find(name);
    }

    public boolean onlyReads() {
        return method.equals("GET") || method.equals("HEAD");
    }

    /** The {@code Link} header for this URL with {@code name} set to {@code value}, in place of any earlier position. */
    public String nextLink(String name, String value) {
        Stream<Param> kept = params().stream()
                .filter(param -> !param.name().equals(name) && !param.name().equals("offset"));
        return "<" + UrlEncoding.escapeUnsafe(path) + "?"
                + UrlEncoding.query(
                        Stream.concat(kept, Stream.of(new Param(name, value))).toList()) + ">; rel=\"next\"";
    }
}
