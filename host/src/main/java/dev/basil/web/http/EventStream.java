package dev.basil.web.http;

import static java.nio.charset.StandardCharsets.UTF_8;

/** The format of server-sent events. */
public final class EventStream {
    public static final String TYPE = "text/event-stream";
    public static final byte[] HEARTBEAT = ": heartbeat\n\n".getBytes(UTF_8);

    private EventStream() {}

    /** Encodes one event. Line breaks become spaces, which is safe because in JSON they can only be white space. */
    public static byte[] event(String name, String json) {
        return ("event: " + name + "\ndata: " + json.replace('\n', ' ').replace('\r', ' ') + "\n\n").getBytes(UTF_8);
    }
}
