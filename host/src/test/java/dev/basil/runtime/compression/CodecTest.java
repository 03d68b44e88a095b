package dev.basil.runtime.compression;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.Random;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class CodecTest {
    private final Random random = new Random(1);

    @ParameterizedTest
    @EnumSource(Format.class)
    void dataComesBackHoweverItIsSplit(Format format) throws ZipException {
        for (int round = 0; round < 30; round++) {
            byte[] data = data(round == 0 ? 0 : random.nextInt(200_000));
            byte[] packed = convert(new Compressor(format), data);
            assertThat(convert(new Decompressor(format, false), packed)).isEqualTo(data);
        }
    }

    @ParameterizedTest
    @EnumSource(Format.class)
    void dataThatIsCutShortOrRunsOnIsRefused(Format format) throws ZipException {
        byte[] packed = convert(new Compressor(format), data(100));
        for (int length = 0; length < packed.length + 3; length++) {
            byte[] wrong = Arrays.copyOf(packed, length == packed.length ? 0 : length);
            assertThatThrownBy(() -> convert(new Decompressor(format, false), wrong))
                    .isInstanceOf(ZipException.class);
        }
    }

    @Test
    void joinedGzipFilesAreReadAsJavaReadsThem() throws IOException {
        ByteArrayOutputStream joined = new ByteArrayOutputStream();
        joined.writeBytes(convert(new Compressor(Format.GZIP), data(3000)));
        joined.writeBytes(convert(new Compressor(Format.GZIP), data(70)));
        try (GZIPInputStream reference = new GZIPInputStream(new ByteArrayInputStream(joined.toByteArray()))) {
            assertThat(convert(new Decompressor(Format.GZIP, false), joined.toByteArray()))
                    .hasSize(3070)
                    .isEqualTo(reference.readAllBytes());
        }
    }

    /** Returns zeros with a varying share of noise, so that some of it compresses well. */
    private byte[] data(int length) {
        byte[] data = new byte[length];
        for (int count = length >> random.nextInt(20); count > 0; count--) {
            data[random.nextInt(length)] = (byte) random.nextInt();
        }
        return data;
    }

    private byte[] convert(Codec codec, byte[] input) throws ZipException {
        try (codec) {
            ByteArrayOutputStream output = new ByteArrayOutputStream();
            int start = 0;
            while (start < input.length) {
                int end = Math.min(input.length, start + 1 + random.nextInt(1 << random.nextInt(16)));
                codec.write(Arrays.copyOfRange(input, start, end));
                drain(codec, output);
                start = end;
            }
            codec.end();
            drain(codec, output);
            return output.toByteArray();
        }
    }

    private static void drain(Codec codec, ByteArrayOutputStream output) throws ZipException {
        for (byte[] step = codec.read(); step.length > 0; step = codec.read()) {
            assertThat(step.length).isLessThanOrEqualTo(Codec.STEP_BYTES);
            output.writeBytes(step);
        }
    }
}
