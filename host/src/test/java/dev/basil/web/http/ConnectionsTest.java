package dev.basil.web.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Backend;
import dev.basil.testing.TestSite;
import java.io.IOException;
import java.net.Socket;
import java.net.URI;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(60)
class ConnectionsTest {
    @AutoClose
    private static final TestSite SITE = new TestSite(Backend.SQLITE);

    @BeforeAll
    static void start() {
        SITE.module("echo.js", """
                export const get = api.public(async (req) => {
                  await new Promise((resolve) => setTimeout(resolve, Number(req.query.wait ?? 0)));
                  return req.query.say ? [req.query.say] : null;
                });
                export const post = api.public((req) => [req.text()]);""").module("large.js", """
                export const get = api.public((req) =>
                  "".padEnd(Number(req.query.size), "abcdefghijklmnopqrstuvw"));""").start();
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 50})
    void requestsThatAreSentBeforeTheirTurnAreAnsweredInOrder(int pause) throws Exception {
        try (Socket socket = connect()) {
            for (String request : List.of(
                    "GET /api/echo?say=a&wait=200 HTTP/1.1\r\nHost: a\r\n\r\n",
                    "GET /api/echo?wait=100 HTTP/1.1\r\nHost: a\r\n\r\n",
                    "POST /api/echo HTTP/1.1\r\nHost: a\r\nContent-Length: 1\r\n\r\nb",
                    "GET /api/echo?say=c HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n")) {
                socket.getOutputStream().write(request.getBytes(UTF_8));
                Thread.sleep(pause);
            }
            assertThat(heard(socket))
                    .containsExactly("200 OK", "[\"a\"]", "204 No Content", "200 OK", "[\"b\"]", "200 OK", "[\"c\"]");
        }
    }

    @Test
    void aClientThatHasClosedItsOwnHalfGetsItsAnswer() throws IOException {
        try (Socket socket = connect()) {
            socket.getOutputStream().write("GET /api/echo?say=a&wait=100 HTTP/1.1\r\nHost: a\r\n\r\n".getBytes(UTF_8));
            socket.shutdownOutput();
            assertThat(heard(socket)).containsExactly("200 OK", "[\"a\"]");
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {65_536, 65_537, 131_072, 3_000_001})
    void aLargeAnswerArrivesWholeAndLeavesTheConnectionUsable(int size) throws IOException {
        String text = IntStream.range(0, size)
                .mapToObj(n -> Character.toString('a' + n % 23))
                .collect(joining());
        String requests = "HEAD /api/large?size=" + size + " HTTP/1.1\r\nHost: a\r\n\r\n"
                + "GET /api/large?size=" + size + " HTTP/1.1\r\nHost: a\r\n\r\n"
                + "GET /api/echo?say=a HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n";
        try (Socket socket = connect()) {
            socket.getOutputStream().write(requests.getBytes(UTF_8));
            String heard = new String(socket.getInputStream().readAllBytes(), UTF_8);
            assertThat(heard.split("Content-Length: " + size + "\r\n")).hasSize(3);
            assertThat(heard.split("HTTP/1\\.1 200 OK\r\n(?:.+\r\n)+\r\n")).containsExactly("", "", text, "[\"a\"]");
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 7, 1000})
    void aBarePercentSignIsTextInEveryRequestOfAConnectionAndBodiesAreUntouched(int bytesPerWrite) throws IOException {
        byte[] requests = ("GET /api/echo?say=%plan% HTTP/1.1\r\nHost: a_b:80\r\n\r\n"
                        + "POST /api/echo?a=% HTTP/1.1\r\nHost: a\r\nContent-Length: 4\r\n\r\n100%"
                        + "POST /api/echo HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\n2\r\n5%\r\n0\r\n\r\n"
                        + "GET /api/%65cho?say=%25%2%41 HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n")
                .getBytes(UTF_8);
        try (Socket socket = connect()) {
            socket.setTcpNoDelay(true);
            for (int start = 0; start < requests.length; start += bytesPerWrite) {
                socket.getOutputStream().write(requests, start, Math.min(bytesPerWrite, requests.length - start));
            }
            assertThat(new String(socket.getInputStream().readAllBytes(), UTF_8)
                            .split("HTTP/1\\.1 200 OK\r\n(?:.+\r\n)+\r\n"))
                    .containsExactly("", "[\"%plan%\"]", "[\"100%\"]", "[\"5%\"]", "[\"%%2A\"]");
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "GET /api/echo?say=a b HTTP/1.1\r\nHost: a",
                "GET /api/echo HTTP/1.1",
                "GET /api/echo HTTP/1.1\r\nHost: a\r\nHost: b",
                "GET /api/echo HTTP/1.1\r\nHost: a\r\nBad Name: b",
                "POST /api/echo HTTP/1.1\r\nHost: a\r\nContent-Length: many"
            })
    void aRequestThatIsNotHttpIsRefusedWithABody(String head) throws IOException {
        try (Socket socket = connect()) {
            socket.getOutputStream().write((head + "\r\n\r\n").getBytes(UTF_8));
            socket.shutdownOutput();
            assertThat(new String(socket.getInputStream().readAllBytes(), UTF_8))
                    .startsWith("HTTP/1.1 400 Bad Request\r\n")
                    .contains("\r\n\r\n{\"error\":{\"code\":\"HTTP-400\",\"message\":\"The request is not valid HTTP");
        }
    }

    private static Socket connect() throws IOException {
        Socket socket = new Socket("127.0.0.1", URI.create(SITE.url()).getPort());
        socket.setSoTimeout(20_000);
        return socket;
    }

    /** The statuses and bodies, up to the end of the connection. */
    private static List<String> heard(Socket socket) throws IOException {
        return Pattern.compile("(?<=HTTP/1\\.1 ).*|\\[\"\\w\"]")
                .matcher(new String(socket.getInputStream().readAllBytes(), UTF_8))
                .results()
                .map(MatchResult::group)
                .toList();
    }
}
