package dev.basil.web.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.basil.query.parser.Param;
import dev.basil.util.error.ErrorCode;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * A request whose body has been read.
 *
 * @param id names the request in the log and in the response
 * @param path the path as it was sent, still percent-encoded
 * @param query the text after the question mark, as it was sent
 * @param carried the parameters of a long query, which came in the body
 */
public record Request(
        String id,
        String method,
        String path,
        String query,
        RequestHeaders headers,
        Body body,
        Peer peer,
        List<Param> carried) {
    /** Many clients and proxies refuse a response whose headers together pass 8 KB. */
    private static final int LONGEST_LINK = 7000;

    private static final Set<String> OVERRIDES = Set.of("GET", "HEAD", "QUERY", "DELETE");

    /** The decoded pairs of the query string, in order, and then those of a long query. */
    public List<Param> params() {
        List<Param> params = UrlEncoding.pairs(query, UTF_8);
        return carried.isEmpty()
                ? params
                : Stream.concat(params.stream(), carried.stream()).toList();
    }

    /** The request that a QUERY, or a POST with a method override, stands for; any other as it is. */
    public Request unwrapped() {
        String meant = method.equals("POST")
                ? header("X-HTTP-Method-Override")
                        .map(name -> name.toUpperCase(Locale.ROOT))
                        .orElse(method)
                : method;
        if (meant.equals(method) && !method.equals("QUERY")) {
            return this;
        }
        if (!OVERRIDES.contains(meant)) {
            throw ErrorCode.BAD_REQUEST.failure("X-HTTP-Method-Override must be GET, HEAD, QUERY or DELETE");
        }
        return new Request(
                id, meant.equals("QUERY") ? "GET" : meant, path, query, headers, Body.NONE, peer, body.asParams());
    }

    /** The same request with only these parameters. */
    public Request withParams(List<Param> params) {
        return new Request(id, method, path, UrlEncoding.query(params), headers, body, peer, List.of());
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

    public String ip() {
        return peer.ip();
    }

    /** Whether a header such as {@code Accept} names this choice, and does not rule it out. */
    public boolean lists(String header, String choice) {
        return header(header)
                .filter(choices -> choices.contains(choice)
                        && MediaType.choices(choices).stream().anyMatch(one -> one.is(choice) && one.quality() > 0))
                .isPresent();
    }

    public boolean onlyReads() {
        return method.equals("GET") || method.equals("HEAD");
    }

    /**
     * Gives the response a {@code Link} to this URL with {@code name} set to {@code value}, in place of any earlier
     * position. If that would be too long for a header, {@code X-Next-Page} has the one parameter instead.
     */
    public Response linkNext(Response response, String name, String value) {
        Param position = new Param(name, value);
        Stream<Param> kept = UrlEncoding.pairs(query, UTF_8).stream()
                .filter(param -> !param.name().equals(name) && !param.name().equals("offset"));
        String link = "<" + UrlEncoding.escapeUnsafe(path) + "?"
                + UrlEncoding.query(Stream.concat(kept, Stream.of(position)).toList()) + ">; rel=\"next\"";
        return link.length() <= LONGEST_LINK
                ? response.with("Link", link)
                : response.with("X-Next-Page", UrlEncoding.query(List.of(position)));
    }
}
