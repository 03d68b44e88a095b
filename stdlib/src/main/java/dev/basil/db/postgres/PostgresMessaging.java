package dev.basil.db.postgres;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.db.Messaging;
import dev.basil.db.Session;
import dev.basil.util.concurrent.Threads;
import java.util.List;

/** Carries messages by LISTEN and NOTIFY. */
record PostgresMessaging(PostgresDatabase database) implements Messaging {
    @Override
    public boolean broadcast(Session session, JsonNode message) {
        return Broadcast.send(session, message);
    }

    @Override
    public Threads.Running listenToBroadcasts(Receiver<JsonNode> receiver) {
        Broadcast incoming = new Broadcast();
        return listen(Broadcast.CHANNEL, new Receiver<>() {
            @Override
            public void receive(List<String> payloads) {
                payloads.forEach(
                        payload -> incoming.receive(payload).map(List::of).ifPresent(receiver::receive));
            }

            @Override
            public void lost() {
                receiver.lost();
            }

            @Override
            public void resumed() {
                receiver.resumed();
            }
        });
    }

    @Override
    public Threads.Running listen(String channel, Receiver<String> receiver) {
        return new ChannelListener(database, channel, receiver)::close;
    }
}
