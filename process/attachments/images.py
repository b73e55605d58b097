"""Which files may show in a page. The content decides, never the name or the type that the sender claims."""

from pathlib import Path

from PIL import Image

from process.attachments.models import ImageType

# By Pillow's name for the format. A camera's JPEG that holds a preview too is an MPO.
_TYPES = {
    "PNG": ImageType.PNG,
    "JPEG": ImageType.JPEG,
    "MPO": ImageType.JPEG,
    "GIF": ImageType.GIF,
    "WEBP": ImageType.WEBP,
}


def image_type(path: Path) -> str:
    """The media type of a raster image, or empty for anything else. No pixels are decoded."""
    try:
        with Image.open(path, formats=["PNG", "JPEG", "GIF", "WEBP"]) as image:
            image.verify()
            return _TYPES[image.format or ""].value
    except Exception:  # Pillow's parsers raise many kinds, and each means that this is a plain download.
        return ""
