package dev.basil.db;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.util.concurrent.Threads;
import java.util.List;

/** Messages between the nodes that share a database, which the database itself carries. */
public interface Messaging {
    /** Its methods are called on the listening thread. If one throws a {@code Failure}, that counts as a lost connection. */
    interface Receiver<T> {
        /** Takes the messages that have arrived since the last call, in order. */
        void receive(List<T> messages);

        /** The connection is gone, and messages sent from now on are missed. */
        default void lost() {}

        /** Listening has begun again after a loss. */
        void resumed();
    }

    /**
     * Sends a message to every node, this one included, when the open transaction commits. All nodes receive the
     * messages in the order of the commits.
     *
     * @return false, with nothing sent, if the message is too long
     */
    boolean broadcast(Session session, JsonNode message);

    Threads.Running listenToBroadcasts(Receiver<JsonNode> receiver);

    /** Listens to a channel on which other programs send text. */
    Threads.Running listen(String channel, Receiver<String> receiver);
}
