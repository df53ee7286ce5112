"""About a film's header and set-up. A ruler settles the kinds that begin with "scale_"."""

from intracavitary.i18n import tr as _

SENTENCES = {
    "sides_unconfirmed": _(
        "the header does not give its sides and beam. Check them against the letters on the film, "
        "then confirm them."
    ),
    "other_sides_than_header": _(
        "its sides or its beam are not as its header gives them. Check which is right."
    ),
    "no_central_ray": _("the central ray is not known, so the image's centre is used."),
    "other_scale_than_header": _(
        "the scale in use is {0:.2f} times the file's own. Check which is right."
    ),
    "other_scale_than_ruler": _(
        "its ruler of {0:g} mm measures {1:.1f} mm at the scale in use. Check which is right."
    ),
    "header_not_read": _(
        "it came from DICOM, but its file was not found, so its header was not read. Load the file "
        "itself, or check its angles."
    ),
    "two_patients": _(
        "The two films carry different patient IDs. Check that they belong together."
    ),
    "other_angles_than_header": _(
        "its angles are {0:.1f}° off those of its header. Check which is right."
    ),
    "narrow_pair": _(
        "The two beams meet at only {0:.3g}°, so a slip in a mark is up to {1:.1f} times as large "
        "in the patient as with films at right angles. Check the uncertainty."
    ),
    "couch_moved": _(
        "The couch moved between the films: its {0} position by {1:+g} mm from the AP film to the "
        "lateral. The headers do not tell which way that is in the patient, so it is not "
        "corrected, and positions and doses are off. Give the couch's move."
    ),
    "moves_disagree": _(
        "The table top's positions and the isocentres give moves between the films that are "
        "{0:.1f} mm apart. Check the couch's move that is in use, and give the right one."
    ),
    "table_top_turned": _(
        "The table top was turned, pitched or rolled between the films. Its angles are used, but "
        "not any shift of the patient that came with them. Give the couch's move."
    ),
    "patient_turned": _(
        "The patient lay {0} for the AP film and {1} for the lateral, so the applicator may have "
        "moved between them. Check the mismatches."
    ),
    "scale_no_pixel_size": _("The header's {0}, {1}, is no pixel size and is not used."),
    "scale_calibration_is_copy": _(
        "PixelSpacing is said to be calibrated, yet it equals {0}. Give the magnification, or "
        "measure a ring or ruler."
    ),
    "scale_at_film_or_patient": _(
        "The header does not say whether PixelSpacing holds at the film or in the patient. Give "
        "the magnification, or measure a ring or ruler."
    ),
    "scale_at_unstated_depth": _(
        "PixelSpacing is corrected for magnification at a depth that the header does not state, "
        "such as the table top. Measure a ring or ruler at the implant."
    ),
    "scale_resized": _(
        "PixelSpacing disagrees with {0} ({1:g} by {2:g} mm) in a way that no magnification "
        "explains: the image may have been resized. Measure a ring or ruler."
    ),
    "scale_receptor_elsewhere": _(
        "RTImageSID, {0:g} mm, is used, but XRayImageReceptorTranslation puts the receptor at "
        "{1:g} mm. Check the scale on a ring or ruler."
    ),
    "scale_object_off_axis": _(
        "SourceToReferenceObjectDistance, {0:g} mm, gives the magnification, and the central rays "
        "are taken to cross there. If both films were made about one isocentre, give "
        "RadiationMachineSAD, {1:g} mm, in its place. Check the scale on a ring or ruler."
    ),
    "scale_distances_disagree": _(
        "The header's estimated magnification, {0:g}, is used, but its two distances give {1:.3f}. "
        "Check the scale on a ring or ruler."
    ),
    "scale_at_table_top": _(
        "The header's magnification may hold at the table top, not at the implant. Check it on a "
        "ring or ruler."
    ),
    "scale_impossible": _(
        "A magnification of {0:.3g}, from the header's {1}, is not from 1 to {2:g} and is not "
        "used. Give the magnification, or measure a ring or ruler."
    ),
    "scale_dpi_unused": _(
        "The file states {0:.0f} dpi, which is not used as a scale. If the film was scanned at "
        "that and never resized, a pixel is {1:.4g} mm."
    ),
    "source_distance_unused": _("The header's source distance, {0:g} mm, is not used."),
    "oblong_pixels": _(
        "The pixels are not square ({0:g} high to {1:g} wide), so one measured length cannot give "
        "their size. Give both pixel sizes."
    ),
    "sides_disagree": _(
        "These tags disagree: {0}. Set the beam's side and the orientation yourself."
    ),
    "sides_need_position": _(
        "The gantry stood at {0:g}°, but the header does not say how the patient lay. Check the "
        "beam's side and the orientation."
    ),
    "orientation_unused": _(
        "PatientOrientation {0} fits neither an AP nor a lateral film, and is not used. Check the "
        "view and the orientation."
    ),
    "ray_at_edge": _(
        "RTImagePosition puts the central ray at or beyond the image's edge. If it was not there, "
        "click where it was."
    ),
    "stated_square": _(
        'The case takes it for a true AP or lateral film, but its header shows that it is oblique, '
        'so positions and doses may be far off. Add its "angles", or give "image" alone.'
    ),
    "oblique": _(
        "The header gives {0}, so the film is oblique, but that does not fix its angles. Give them."
    ),
}
