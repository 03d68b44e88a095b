package dev.basil.sheet;

import java.io.IOException;
import java.io.InputStream;

/** Content that can be read from its start more than once. */
public interface Bytes {
    InputStream open() throws IOException;
}
