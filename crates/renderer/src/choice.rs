/// A setting with a few values, each of which has a name and a line about it.
pub trait Choice: Copy + PartialEq + Send + Sync + 'static {
    /// Every value, in the order to offer them.
    const ALL: &'static [Self];

    /// In lower case, with hyphens.
    fn name(self) -> &'static str;

    /// Its doc comment.
    fn about(self) -> &'static str;
}

impl<T> Choice for T
where
    T: Copy + PartialEq + Send + Sync + Into<&'static str> + strum::VariantArray + strum::EnumMessage + 'static,
{
    const ALL: &'static [Self] = T::VARIANTS;

    fn name(self) -> &'static str {
        self.into()
    }

    fn about(self) -> &'static str {
        self.get_documentation().unwrap_or_default()
    }
}
