package dev.basil.files;

import dev.basil.testing.Answer;
import dev.basil.testing.TestSite;
import java.awt.image.BufferedImage;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.Random;
import javax.imageio.ImageIO;

/** Content for uploads. */
public final class Samples {
    private Samples() {}

    static byte[] random(int size) {
        byte[] bytes = new byte[size];
        new Random(size).nextBytes(bytes);
        return bytes;
    }

    /** Returns an image whose left half is red and whose right half is blue. */
    public static byte[] image(String format, int width, int height) {
        BufferedImage image = new BufferedImage(width, height, BufferedImage.TYPE_INT_RGB);
        for (int x = 0; x < width; x++) {
            for (int y = 0; y < height; y++) {
                image.setRGB(x, y, x < width / 2 ? 0xff0000 : 0x0000ff);
            }
        }
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        TestSite.unchecked(() -> ImageIO.write(image, format, bytes));
        return bytes.toByteArray();
    }

    /** Returns the JPEG with an EXIF segment that gives its orientation. */
    static byte[] oriented(byte[] jpeg, int orientation) {
        byte[] exif = HexFormat.of()
                .parseHex("ffe1002245786966" + "00004d4d002a00000008" + "0001"
                        + "011200030000000100%02x0000".formatted(orientation) + "00000000");
        return ByteBuffer.allocate(jpeg.length + exif.length)
                .put(jpeg, 0, 2)
                .put(exif)
                .put(jpeg, 2, jpeg.length - 2)
                .array();
    }

    static BufferedImage decode(Answer answer) {
        return TestSite.unchecked(() -> ImageIO.read(
                new ByteArrayInputStream(answer.expect(200).response().body())));
    }
}
