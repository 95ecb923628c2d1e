"""What the readers' messages call the two classes. No other reader spells them out."""

import bench

CLASS_NAMES = {bench.HEALTHY: "healthy", bench.DEPRESSED: "depressed"}
NEGATIVE_NAME = CLASS_NAMES[bench.HEALTHY]
POSITIVE_NAME = CLASS_NAMES[bench.DEPRESSED]
