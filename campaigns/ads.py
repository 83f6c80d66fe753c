"""Getting a creative or a house ad ready to be saved."""

from campaigns.images import image_size, is_upload
from campaigns.models import Ad
from campaigns.validation import validate


def prepare_ad(ad: Ad) -> None:
    """Validate `ad`, and give it the size of its newly uploaded image or bundle.

    For an image, a size of the same shape is kept, so that a sharper one can fill a smaller place.
    """
    validate(ad, exclude={"contract"})
    if ad.kind == Ad.Kind.IMAGE and is_upload(ad.image):
        width, height = image_size(ad.image)
        if ad.size is None or ad.size[0] * height != ad.size[1] * width:
            ad.width, ad.height = width, height
    if ad.kind == Ad.Kind.BUNDLE and is_upload(ad.bundle) and (size := ad.opened_bundle().size):
        ad.width, ad.height = size
