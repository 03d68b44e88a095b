package dev.basil.platform.log;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import org.junit.jupiter.api.Test;

class LineBufferTest {
    private final LineBuffer lines = new LineBuffer();

    @Test
    void linesAddedWhileABatchIsWrittenLeaveItAloneAndComeWithTheNext() {
        for (String round : new String[] {"one", "a longer second", "3"}) {
            lines.add((round + " a\n").getBytes(UTF_8));
            ByteBuffer batch = lines.take();
            lines.add((round + " b\n").getBytes(UTF_8));

            assertThat(UTF_8.decode(batch).toString()).isEqualTo(round + " a\n");
            assertThat(UTF_8.decode(lines.take()).toString()).isEqualTo(round + " b\n");
        }
        assertThat(lines.take().remaining()).isZero();
    }

    @Test
    void aBacklogStopsGrowingAtEightMegabytesAndItsMemoryIsGivenBack() {
        for (int i = 0; i < 20; i++) {
            lines.add(new byte[1 << 20]);
        }

        assertThat(lines.take().remaining()).isEqualTo(8 << 20);
        assertThat(lines.take().capacity()).isZero();
        assertThat(lines.take().capacity()).isZero();
    }
}
