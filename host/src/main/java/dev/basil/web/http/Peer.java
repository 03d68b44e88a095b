package dev.basil.web.http;

import dev.basil.platform.config.IpNetwork;
import io.undertow.server.HttpServerExchange;
import java.net.InetAddress;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** Who is at the other end: the connection's own peer or, behind trusted proxies, the client that they name. */
public record Peer(String ip, boolean secure) {
    private static final Pattern WITH_PORT = Pattern.compile("^\\[(.*)](?::\\d+)?$|^([\\d.]+):\\d+$");

    /** Each proxy adds its own peer at the end of the list, so it is read from there, and only while the hops are trusted. */
    static Peer of(HttpServerExchange exchange, RequestHeaders headers, List<IpNetwork> proxies) {
        InetAddress address = exchange.getSourceAddress().getAddress();
        if (proxies.isEmpty() || !isAmong(address, proxies)) {
            return new Peer(address.getHostAddress(), exchange.isSecure());
        }
        String[] hops = headers.find("X-Forwarded-For").orElse("").split(",", -1);
        for (int i = hops.length - 1; i >= 0 && isAmong(address, proxies); i--) {
            Optional<InetAddress> hop =
                    IpNetwork.address(WITH_PORT.matcher(hops[i].strip()).replaceFirst("$1$2"));
            if (hop.isEmpty()) {
                break;
            }
            address = hop.get();
        }
        return new Peer(
                address.getHostAddress(),
                headers.find("X-Forwarded-Proto")
                        .map(scheme -> scheme.startsWith("https"))
                        .orElse(exchange.isSecure()));
    }

    private static boolean isAmong(InetAddress address, List<IpNetwork> networks) {
        return networks.stream().anyMatch(network -> network.contains(address));
    }
}
